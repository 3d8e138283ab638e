import { join } from 'node:path';
import { readArchive } from '../../archive/read.js';
import { Content } from '../../files/content.js';
import type { FileSet } from '../../files/file-set.js';
import { withoutCredentials } from '../../host/download.js';
import type { System } from '../../host/system.js';
import { PkgsetupError } from '../../project/errors.js';
import type { Application } from '../../runtime/dependencies.js';
import type { RuntimeSetting } from '../../runtime/runtime.js';
import { accept, readPrebuilt } from '../install/distributions.js';
import { readPackageJson } from '../read/node-modules.js';
import { isPackageName } from '../read/validate.js';
import { checkFetched } from './completeness.js';
import { dependenciesOf, installedFiles, withInside } from './files.js';
import { packagesOf, readGraph } from './graph.js';
import { copyNpmrc, runManager } from './managers.js';
import { THIS_PLATFORM } from './platform.js';

/** npm installs the package with all that it needs, or only downloads it. */
export async function download(
  setting: RuntimeSetting,
  spec: string,
  needsAll: boolean,
): Promise<Application> {
  const { host, reporter } = setting;
  const shown = withoutCredentials(`npm:${spec}`);
  const [, name = ''] = /^(@?[^@]+)(?:@[^:/\\]*)?$/s.exec(spec) ?? [];
  if (!isPackageName(name) || /^[-.]|\.(tgz|tar|gz)$/.test(name))
    throw new PkgsetupError('usage', `'${shown}' names no package`, {
      hint: 'Write it like npm:cowsay, npm:cowsay@1 or npm:@scope/tool@next.',
    });
  const { folder: cwd } = host.scratch('SCRATCH');
  const prepare = (system: System): void => {
    system.writeFile(join(cwd, 'package.json'), Content.of('{}\n'));
    copyNpmrc(system, [host.cwd], cwd);
  };
  const args = needsAll ? ['install', spec] : ['pack', spec, '--pack-destination=.'];
  await runManager(setting, { manager: 'npm', args, subject: spec, cwd, platform: THIS_PLATFORM, prepare });
  const folder = join(cwd, 'node_modules', name);
  const path = needsAll ? folder : join(cwd, host.list(cwd).find((file) => file.endsWith('.tgz')) ?? '');
  const source = { path, shown, isFolder: false };
  const archive: FileSet = needsAll ? installedFiles(folder).under('package') : await readArchive(host, path);
  const payload = (await readPrebuilt(archive, source))?.payload;
  if (!payload)
    throw new PkgsetupError('fetch', `npm gave no package for ${shown}`, { hint: "Check npm's settings." });
  if (!needsAll) return accept(reporter, payload, source).then(() => ({ payload }));
  const search = { boundary: cwd, platform: THIS_PLATFORM, checksRange: () => false };
  const { top } = checkFetched(
    readGraph({ folder, json: readPackageJson(folder) ?? {} }, search),
    cwd,
    THIS_PLATFORM,
  );
  const files = new Map(
    packagesOf(top)
      .slice(1)
      .map((each) => [each, installedFiles(each.folder)]),
  );
  return { payload: withInside(payload, dependenciesOf(top, files)), isComplete: true };
}
