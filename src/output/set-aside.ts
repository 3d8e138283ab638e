import { basename, isAbsolute, join } from 'node:path';
import { Content } from '../files/content.js';
import type { FileEntry } from '../files/file-set.js';
import { displayPath } from '../files/paths.js';
import type { Host } from '../host/host.js';
import type { Reporter } from '../project/reporter.js';
import { someOf } from '../project/words.js';

/**
 * Moves files that may hold a user's work out of the way of ours. They go outside the
 * project, where no artifact takes them and no `clean` finds them.
 */
export async function setAside(
  { host, report, root }: { host: Host; report: Reporter; root: string },
  files: readonly FileEntry[],
  tell = (names: string, folder: string): void =>
    report.warn(`${names}: perhaps changed since pkgsetup built it, so it is kept in ${folder}`),
): Promise<void> {
  if (files.length === 0) return;
  const { XDG_STATE_HOME: state = '' } = host.env;
  // Named by what it holds, so that nothing in it is ever replaced by something else.
  const facts = files.map(({ path, content, link }) => [path, link, content.sha256().toString('hex')]);
  const name = `${basename(root)}-${Content.of(JSON.stringify(facts)).sha256().toString('hex', 0, 6)}`;
  const folder = join(isAbsolute(state) ? state : join(host.home, '.local/state'), 'pkgsetup/kept', name);
  const moves = files.map((file) => ({
    file,
    target: join(folder, displayPath(root, file.path).replace(/^(\w):/, '$1')),
  }));
  host.check(moves.map(({ target }) => ({ action: 'write', path: target })));
  const actions = moves.map(({ file, target }) => ({ action: 'move', path: file.path, target }) as const);
  await host.perform(actions, async (system) => {
    for (const { file, target } of moves) {
      await system.replaceFiles([target], ([draft]) => system.writeEntry(draft as string, file));
      system.removeFile(file.path);
    }
  });
  tell(someOf(files.map(({ path }) => displayPath(root, path))), folder);
}
