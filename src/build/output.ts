import { dirname, join, sep } from 'node:path';
import type { Run } from '../engine/command.js';
import { Content } from '../files/content.js';
import { byPath, FILE_MODE, type FileEntry, FileSet } from '../files/file-set.js';
import { formatLedger, LEDGER_NAME, type Ledger, parseLedger } from '../files/own-output.js';
import { displayPath, isInside, toSlashes } from '../files/paths.js';
import { realPathOf } from '../files/real-path.js';
import { statOf } from '../files/source-tree.js';
import { scanText } from '../files/text.js';
import { type PlannedAction, writeAction } from '../host/host.js';
import { PkgsetupError } from '../project/errors.js';
import { someOf } from '../project/words.js';
import { FEWEST_STAMPED, formatStamps, isSettledBy, STAMPS_NAME, Stamps } from './stamps.js';

/** The ledger's owners that are not commands: objects and caches, and binaries among the sources. */
export const TEMPORARY = 'temporary';
export const IN_PLACE = 'in-place';

/** Lists the files of a build that were there already, and so are not ours. `--skip-build` needs them. */
const BORROWED_NAME = '.pkgsetup-borrowed.json';

function isSame(present: FileEntry, wanted: FileEntry, stamps: Stamps | undefined): boolean {
  const hasSameMode = present.mode === wanted.mode || process.platform === 'win32';
  if (present.link !== wanted.link || !hasSameMode) return false;
  return stamps?.vouchesFor(present.content, wanted.content) || present.content.equals(wanted.content);
}

function removal(path: string): PlannedAction {
  return { action: 'remove', path };
}

/** The files that pkgsetup keeps in a build folder. It replaces and removes only those that its ledger lists. */
export class BuildOutput {
  private loaded?: Ledger;
  private opening?: Promise<void>;
  /** What this run has already put in place, so that it is compared only once. */
  private readonly settled = new Map<string, Content>();
  private readonly borrowed = new Set<string>();
  private readonly remade = new WeakSet<Content>();

  constructor(
    private readonly run: Run,
    readonly base: string,
  ) {}

  /** Waits for any other build in this folder, and keeps the next one out until the run ends. */
  open(): Promise<void> {
    this.opening ??= this.run.host.lock(this.base).then(() => {
      this.loaded = undefined;
    });
    return this.opening;
  }

  /** The absolute paths that we wrote, with the command that wrote each. */
  get written(): ReadonlyMap<string, string> {
    return this.ledger;
  }

  /** Has `content` written without a comparison, which a dry run could not make: it lacks a compiler's output. */
  markRemade(content: Content): void {
    this.remade.add(content);
  }

  /** Makes `folder` hold `files`, and gives the number that changed. Content decides, since a file's time can lie. */
  async write(command: string, folder: string, files: FileSet, force = false): Promise<number> {
    await this.open();
    const { host, report } = this.run;
    const changed: FileEntry[] = [];
    const added = new Set<string>();
    const started = Date.now();
    const unsettled = this.unsettled(folder, files);
    const stampsFile = unsettled.length >= FEWEST_STAMPED ? join(this.base, STAMPS_NAME) : undefined;
    const stamps = stampsFile ? new Stamps(host.read(stampsFile)?.content.bytes()) : undefined;
    for (const entry of unsettled) {
      const { path } = entry;
      const present = host.read(path);
      const isOurs = this.ledger.has(path);
      if (!present) added.add(path);
      else if (!(force && isOurs) && !this.remade.has(entry.content) && isSame(present, entry, stamps)) {
        if (!isOurs) this.borrowed.add(path);
        continue;
      }
      changed.push(entry);
    }
    if (changed.length === 0) return 0;
    const paths = changed.map(({ path }) => path);
    const obstacles = this.obstaclesTo([...added]);
    this.refuseOverwriting([...paths.filter((path) => !added.has(path)), ...obstacles]);
    if (stampsFile) await this.claim(TEMPORARY, [stampsFile]);
    await this.claim(command, paths);
    await host.perform([...obstacles.map(removal), ...changed.map(writeAction)], (system) => {
      for (const path of obstacles) system.removeFile(path);
      const folders = new Set<string>();
      for (const [index, entry] of changed.entries()) {
        const parent = dirname(entry.path);
        if (!folders.has(parent)) system.makeFolder(parent);
        folders.add(parent);
        // A new file, not new content: a process may have the old one loaded.
        if (!added.has(entry.path)) system.removeFile(entry.path);
        // A folder that stood here has no file left.
        else if (obstacles.length > 0) system.removeTree(entry.path);
        system.writeEntry(entry.path, entry);
        report.progress('building', index + 1, changed.length);
      }
    });
    await this.forget(obstacles);
    if (stampsFile)
      await host.write(
        stampsFile,
        Content.lazy(() => this.stampsOf(unsettled, started)),
      );
    return changed.length;
  }

  /** Fails if any of these files exists and is not ours. */
  refuseOverwriting(paths: readonly string[]): void {
    const { host, root } = this.run;
    const leadsIntoSources = this.sourceLinkFinder();
    const others = paths.filter(
      (path) => (!this.ledger.has(path) || leadsIntoSources(path)) && host.read(path),
    );
    if (others.length === 0) return;
    const names = someOf(others.map((path) => displayPath(root, path)));
    const elsewhere = others.some((path) => isInside(this.base, path))
      ? ' Otherwise build elsewhere, with --build-base.'
      : '';
    throw new PkgsetupError(
      'foreign-file',
      `the build would overwrite what pkgsetup did not write: ${names}`,
      {
        hint: `If it is another tool's old output, remove it.${elsewhere}`,
      },
    );
  }

  /** Lists paths as ours before they are written, so that a crash leaves no file without an owner. */
  async claim(command: string, paths: readonly string[]): Promise<void> {
    await this.open();
    const unclaimed = paths.filter((path) => !this.ledger.has(path));
    for (const path of unclaimed) this.ledger.set(path, command);
    this.run.tree.hide(unclaimed);
    if (unclaimed.length > 0) await this.saveLedger();
  }

  /** Whether this run's build has produced `path`. */
  isCurrent(path: string): boolean {
    return this.settled.has(path);
  }

  /** Removes those of our files that `isStale` picks, and the folders that this empties. */
  async remove(isStale: (path: string, command: string) => boolean): Promise<number> {
    await this.open();
    const { host, root } = this.run;
    const stale = [...this.ledger].filter(([path, command]) => isStale(path, command)).map(([path]) => path);
    if (stale.length === 0) return 0;
    const leadsIntoSources = this.sourceLinkFinder();
    const ours = stale.filter((path) => !leadsIntoSources(path));
    const present = ours.filter((path) => host.read(path)).sort();
    const limitFor = (path: string): string =>
      [root, dirname(this.base)].find((folder) => isInside(folder, path)) ?? dirname(dirname(path));
    await host.perform(present.map(removal), (system) => {
      for (const path of present) system.removeFile(path);
      for (const path of new Map(ours.map((path) => [dirname(path), path])).values()) {
        system.removeEmptyFolders(dirname(path), limitFor(path));
      }
    });
    await this.forget(stale);
    return present.length;
  }

  /** Notes which files of this run's build are not ours, for `read` in a later run. `keep` picks earlier notes. */
  async saveBorrowed(keep: (path: string) => boolean): Promise<void> {
    const file = join(this.base, BORROWED_NAME);
    const paths = [...this.earlierBorrowed().filter(keep), ...this.borrowed];
    const text = formatLedger(new Map(paths.map((path) => [path, 'build'])), this.base);
    if (paths.length > 0) await this.write('build', this.base, new FileSet().addData(BORROWED_NAME, text));
    else if (this.ledger.has(file)) await this.remove((path) => path === file);
  }

  /** The files in `folder` that an earlier build consists of. */
  read(folder: string): FileSet {
    const paths = [...this.ledger.keys(), ...this.earlierBorrowed()].filter((path) =>
      path.startsWith(folder + sep),
    );
    const entries = paths.flatMap((path) => this.run.host.read(path) ?? []);
    return new FileSet(
      entries.map((entry) => ({ ...entry, path: toSlashes(entry.path.slice(folder.length + 1)) })),
    );
  }

  /** Those of `files` that this run has not yet put in `folder`, by their absolute paths. */
  private unsettled(folder: string, files: FileSet): FileEntry[] {
    const entries: FileEntry[] = [];
    for (const entry of files.unsorted()) {
      const path = sep === '/' ? `${folder}/${entry.path}` : join(folder, entry.path);
      if (this.settled.get(path) === entry.content) continue;
      this.settled.set(path, entry.content);
      entries.push({ path, content: entry.content, mode: entry.mode, link: entry.link });
    }
    return entries.sort(byPath);
  }

  /** `entries` were compared or written after `started`, and their copies are equal to them now. */
  private stampsOf(entries: readonly FileEntry[], started: number): Buffer {
    const pairs: [Content, Content][] = [];
    for (const { path, content } of entries) {
      const copy = this.run.host.read(path)?.content;
      if (copy && isSettledBy(copy, Date.now()) && isSettledBy(content, started)) pairs.push([copy, content]);
    }
    return Buffer.from(formatStamps(pairs));
  }

  private get ledger(): Ledger {
    this.loaded ??= parseLedger(this.readText(LEDGER_NAME), this.base);
    return this.loaded;
  }

  private earlierBorrowed(): string[] {
    return [...parseLedger(this.readText(BORROWED_NAME), this.base).keys()];
  }

  private readText(name: string): string | undefined {
    return scanText(this.run.host.read(join(this.base, name))?.content);
  }

  /** The files that stand where new ones need a folder, and those in a folder that stands where a file goes. */
  private obstaclesTo(paths: readonly string[]): string[] {
    const { host } = this.run;
    const filesIn = (path: string): string[] =>
      host.read(path) ? [path] : host.list(path).flatMap((name) => filesIn(join(path, name)));
    const folders = new Set<string>();
    for (const path of paths) {
      for (let folder = dirname(path); !folders.has(folder); folder = dirname(folder)) folders.add(folder);
    }
    const isThere = new Set([...folders].filter((folder) => statOf(folder)?.isDirectory()));
    return [
      ...[...folders].filter((folder) => !isThere.has(folder) && host.read(folder)),
      ...paths.filter((path) => isThere.has(dirname(path))).flatMap(filesIn),
    ].sort();
  }

  /** A folder of the build that has been replaced by a link to the sources makes them look like our files. */
  private sourceLinkFinder(): (path: string) => boolean {
    const [root, base] = [this.run.root, this.base].map(realPathOf) as [string, string];
    const known = new Map<string, boolean>();
    return (path) => {
      const folder = dirname(path);
      if (!known.has(folder)) {
        const real = isInside(this.base, folder) ? realPathOf(folder) : base;
        known.set(folder, isInside(root, real) && !isInside(base, real));
      }
      return known.get(folder) as boolean;
    };
  }

  private async forget(paths: readonly string[]): Promise<void> {
    for (const path of paths) {
      this.ledger.delete(path);
      this.settled.delete(path);
    }
    if (paths.length > 0) await this.saveLedger();
  }

  private async saveLedger(): Promise<void> {
    const path = join(this.base, LEDGER_NAME);
    if (this.ledger.size > 0)
      return this.run.host.write(path, Content.of(formatLedger(this.ledger, this.base)), FILE_MODE);
    await this.run.host.perform([removal(path)], (system) => {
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
