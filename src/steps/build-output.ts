import { dirname, join, sep } from 'node:path';
import type { Run } from '../engine/command.js';
import { Content } from '../files/content.js';
import { FILE_MODE, type FileEntry, FileSet } from '../files/file-set.js';
import { formatLedger, LEDGER_NAME, type Ledger, parseLedger } from '../files/own-output.js';
import { displayPath, isInside, toSlashes } from '../files/paths.js';
import { type PlannedAction, writeAction } from '../host/host.js';
import { PkgsetupError } from '../project/errors.js';
import { plural, someOf } from '../project/words.js';

function isSame(present: FileEntry, wanted: FileEntry): boolean {
  const hasSameMode = present.mode === wanted.mode || process.platform === 'win32';
  return present.link === wanted.link && hasSameMode && present.content.equals(wanted.content);
}

/** The files that pkgsetup keeps in a build folder. It replaces and removes only those that its ledger lists. */
export class BuildOutput {
  private readonly ledger: Ledger;
  /** What this run has already put in place, so that it is compared only once. */
  private readonly settled = new Map<string, Content>();

  constructor(
    private readonly run: Run,
    readonly base: string,
  ) {
    this.ledger = parseLedger(run.host.read(join(base, LEDGER_NAME))?.content.bytes().toString(), base);
  }

  /** The absolute paths that we wrote, with the command that wrote each. */
  get written(): ReadonlyMap<string, string> {
    return this.ledger;
  }

  /** Makes `folder` hold `files`. They are compared by content, since a file's time can lie. */
  async write(command: string, folder: string, files: FileSet, force = false): Promise<void> {
    const { host, report, root } = this.run;
    const changed: FileEntry[] = [];
    const foreign: string[] = [];
    for (const entry of files) {
      const path = sep === '/' ? `${folder}/${entry.path}` : join(folder, entry.path);
      if (this.settled.get(path) === entry.content) continue;
      this.settled.set(path, entry.content);
      const present = host.read(path);
      const isOurs = !present || this.ledger.has(path);
      if (present && !(force && isOurs) && isSame(present, entry)) continue;
      if (isOurs) changed.push({ ...entry, path });
      else foreign.push(displayPath(root, path));
    }
    if (foreign.length > 0) {
      throw new PkgsetupError(
        'foreign-file',
        `the build would overwrite what pkgsetup did not write: ${someOf(foreign)}`,
        {
          hint: "If it is another tool's old output, remove it. Otherwise build elsewhere, with --build-base.",
        },
      );
    }
    if (changed.length === 0) return;
    await this.claim(
      command,
      changed.map(({ path }) => path),
    );
    await host.perform(changed.map(writeAction), (system) => {
      const folders = new Set<string>();
      for (const [index, entry] of changed.entries()) {
        const parent = dirname(entry.path);
        if (!folders.has(parent)) system.makeFolder(parent);
        folders.add(parent);
        system.removeFile(entry.path);
        system.writeEntry(entry.path, entry);
        report.progress('building', index + 1, changed.length);
      }
    });
    report.note(`  ${displayPath(root, folder)}: ${plural(changed.length, 'file')} updated`);
  }

  /** Lists paths as ours before they are written, so that a crash leaves no file without an owner. */
  async claim(command: string, paths: readonly string[]): Promise<void> {
    const unclaimed = paths.filter((path) => !this.ledger.has(path));
    for (const path of unclaimed) this.ledger.set(path, command);
    if (unclaimed.length > 0) await this.saveLedger();
  }

  /** Whether this run's build has produced `path`. */
  isCurrent(path: string): boolean {
    return this.settled.has(path);
  }

  /** Removes those of our files that `isStale` picks, and the folders that this empties. */
  async remove(isStale: (path: string, command: string) => boolean): Promise<number> {
    const { host, root } = this.run;
    const stale = [...this.ledger].filter(([path, command]) => isStale(path, command)).map(([path]) => path);
    if (stale.length === 0) return 0;
    const present = stale.filter((path) => host.read(path)).sort();
    const limitFor = (path: string): string =>
      [root, dirname(this.base)].find((folder) => isInside(folder, path)) ?? dirname(dirname(path));
    await host.perform(
      present.map((path): PlannedAction => ({ action: 'remove', path })),
      (system) => {
        for (const path of present) system.removeFile(path);
        for (const path of new Map(stale.map((path) => [dirname(path), path])).values()) {
          system.removeEmptyFolders(dirname(path), limitFor(path));
        }
      },
    );
    for (const path of stale) {
      this.ledger.delete(path);
      this.settled.delete(path);
    }
    await this.saveLedger();
    return present.length;
  }

  /** Our files in `folder`, as an earlier build left them. */
  read(folder: string): FileSet {
    const paths = [...this.ledger.keys()].filter((path) => path.startsWith(folder + sep));
    const entries = paths.flatMap((path) => this.run.host.read(path) ?? []);
    return new FileSet(
      entries.map((entry) => ({ ...entry, path: toSlashes(entry.path.slice(folder.length + 1)) })),
    );
  }

  private async saveLedger(): Promise<void> {
    const path = join(this.base, LEDGER_NAME);
    if (this.ledger.size > 0)
      return this.run.host.write(path, Content.of(formatLedger(this.ledger, this.base)), FILE_MODE);
    await this.run.host.perform([{ action: 'remove', path }], (system) => {
      system.removeFile(path);
      system.removeEmptyFolders(this.base, dirname(this.base));
    });
  }
}

/** The run's one view of a build folder. */
export function buildOutputAt(run: Run, base: string): BuildOutput {
  const outputs = run.shared(BuildOutput, () => new Map<string, BuildOutput>());
  if (!outputs.has(base)) outputs.set(base, new BuildOutput(run, base));
  return outputs.get(base) as BuildOutput;
}
