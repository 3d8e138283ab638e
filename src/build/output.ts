import { dirname, join, sep } from 'node:path';
import type { Run } from '../engine/command.js';
import { Content } from '../files/content.js';
import { byPath, type FileEntry, FileSet } from '../files/file-set.js';
import { LEDGER_NAME } from '../files/own-output.js';
import { displayPath, isInside, toSlashes } from '../files/paths.js';
import { scanText } from '../files/text.js';
import { type PlannedAction, writeAction } from '../host/host.js';
import type { System } from '../host/system.js';
import {
  formatLedger,
  IN_PLACE,
  type Ledger,
  parseLedger,
  TEMPORARY,
  type Written,
} from '../output/ledger.js';
import { Ownership, type Verdict } from '../output/ownership.js';
import { isComplete, isSettledBy, isUpToDate, proves } from '../output/proof.js';
import { setAside } from '../output/set-aside.js';
import { someOf } from '../project/words.js';
import { LedgerFile } from './ledger-file.js';
import { makeWay, obstaclesTo, sourceLinkFinder } from './obstacles.js';
import { FEWEST_STAMPED, formatStamps, STAMPS_NAME, Stamps } from './stamps.js';
import { Unfinished } from './unfinished.js';

/** Lists the files of a build that were there already, and so are not ours. `--skip-build` needs them. */
const BORROWED_NAME = '.pkgsetup-borrowed.json';

/** Whether the build's file is the source itself, as under `--build-lib .`. */
function isSameFile({ content: a }: FileEntry, { content: b }: FileEntry): boolean {
  return a.inode > 0 && a.inode === b.inode && a.changed === b.changed;
}

function isAlike(present: FileEntry, wanted: FileEntry): boolean {
  return present.link === wanted.link && (present.mode === wanted.mode || process.platform === 'win32');
}

function writeWhole(system: System, entry: FileEntry): void {
  entry.content.hashWhenRead();
  try {
    system.writeEntry(entry.path, entry);
  } catch (error) {
    system.removeFile(entry.path);
    throw error;
  }
}

/** Whether what this owner of the ledger wrote is part of the build. */
export function isBuildCommand(owner: string): boolean {
  return owner !== TEMPORARY && !owner.startsWith('bdist');
}

function removal(path: string): PlannedAction {
  return { action: 'remove', path };
}

/** The files that pkgsetup keeps in a build folder. It replaces and removes only those that its ledger proves. */
export class BuildOutput {
  readonly unfinished: Unfinished;
  private readonly file: LedgerFile;
  private readonly ownership: Ownership;
  private opening?: Promise<void>;
  /** What this run has already put in place, so that it is compared only once. */
  private readonly settled = new Map<string, Content>();
  private readonly borrowed = new Set<string>();
  private readonly remade = new WeakSet<Content>();

  constructor(
    private readonly run: Run,
    readonly base: string,
  ) {
    this.unfinished = new Unfinished(run.host, base);
    this.ownership = new Ownership(run.root, base, () => run.project);
    this.file = new LedgerFile(run.host, base, this.ownership);
  }

  /** Waits for any other build in this folder, and keeps the next one out until the run ends. */
  open(): Promise<void> {
    this.opening ??= this.run.host.lock(this.base).then(() => this.file.refresh());
    return this.opening;
  }

  /** The absolute paths that we wrote, with the command that wrote each. */
  get written(): ReadonlyMap<string, Readonly<Written>> {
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
    let isRenewed = false;
    for (const entry of unsettled) {
      const { path } = entry;
      const present = host.read(path);
      let written = this.ledger.get(path);
      if (present && written && isSameFile(present, entry)) {
        isRenewed = this.ledger.delete(path);
        written = undefined;
      }
      if (!present) added.add(path);
      const mayStay =
        present && !(force && written) && !this.remade.has(entry.content) && isAlike(present, entry);
      const isVouched = mayStay && stamps?.vouchesFor(present.content, entry.content);
      if (!mayStay || !(isVouched || present.content.equals(entry.content))) changed.push(entry);
      else if (!written) this.borrowed.add(path);
      else if (!(isVouched ? isComplete(written.proof) : isUpToDate(written.proof, present))) {
        // It holds what we would write now.
        written.original = this.ownership.originalOf(path, entry.content.source, folder);
        this.file.prove(path);
        isRenewed = true;
      }
    }
    if (changed.length === 0) {
      if (isRenewed) await this.file.save();
      return 0;
    }
    const paths = changed.map(({ path }) => path);
    const obstacles = obstaclesTo(host, [...added]);
    await makeWay(
      this.run,
      this.file,
      [...paths.filter((path) => !added.has(path)), ...obstacles],
      unsettled,
    );
    if (stampsFile) this.file.list(TEMPORARY, [stampsFile]);
    this.file.list(command, paths);
    for (const { path, content } of command === IN_PLACE || command === TEMPORARY ? [] : changed)
      (this.ledger.get(path) as Written).original = this.ownership.originalOf(path, content.source, folder);
    await this.saveClaims(paths);
    await host.perform([...obstacles.map(removal), ...changed.map(writeAction)], async (system) => {
      for (const path of obstacles) system.removeFile(path);
      const folders = new Set<string>();
      let done = 0;
      try {
        for (const entry of changed) {
          const parent = dirname(entry.path);
          if (!folders.has(parent)) system.makeFolder(parent);
          folders.add(parent);
          // A new file, not new content: a process may have the old one loaded.
          if (!added.has(entry.path)) system.removeFile(entry.path);
          // A folder that stood here has no file left.
          else if (obstacles.length > 0) system.removeTree(entry.path);
          writeWhole(system, entry);
          report.progress('building', ++done, changed.length);
        }
      } finally {
        for (const entry of changed.slice(0, done)) this.file.prove(entry.path, entry);
        await this.file.saveProofs(system);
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

  /** Lists paths as ours before a tool writes them, so that a crash leaves no file without an owner. */
  async claim(command: string, paths: readonly string[], isWritten = false): Promise<void> {
    await this.open();
    if (!isWritten) await makeWay(this.run, this.file, paths);
    this.file.list(command, paths);
    await this.saveClaims(paths);
  }

  /** Takes what a tool or hook of this run has left at `paths` as ours. By default: all of this run's build. */
  async prove(paths: Iterable<string> = this.settled.keys()): Promise<void> {
    await this.run.host.perform([], async (system) => {
      const outdated = [...paths].filter((path) => {
        const [written, present] = [this.ledger.get(path), this.run.host.read(path)];
        return written && present && !(isComplete(written.proof) && proves(written.proof, present));
      });
      for (const path of outdated) this.file.prove(path);
      if (outdated.length > 0) await this.file.saveProofs(system);
    });
  }

  /** Whether this run's build has produced `path`. */
  isCurrent(path: string): boolean {
    return this.settled.has(path);
  }

  /**
   * Removes those of our files that `isStale` picks, and the folders that this empties. One that is no longer ours
   * stays. So does one without proof, unless `mustGo`: a build can't keep a stale file on its list.
   */
  async remove(isStale: (path: string, command: string) => boolean, mustGo = true): Promise<number> {
    await this.open();
    const { host, root, report } = this.run;
    const stale = [...this.ledger]
      .filter(([path, { command }]) => isStale(path, command))
      .map(([path]) => path);
    if (stale.length === 0) return 0;
    const leadsIntoSources = sourceLinkFinder(root, this.base);
    const ours = stale.filter((path) => !leadsIntoSources(path)).sort();
    const found: Record<Verdict, FileEntry[]> = { ours: [], unproven: [], theirs: [] };
    for (const entry of ours.flatMap((path) => host.read(path) ?? []))
      found[this.file.verdictOn(entry)].push(entry);
    const present = found.ours.map(({ path }) => path);
    const unproven = found.unproven.filter(({ path }) => this.file.maySetAside(path));
    const listed = new Set(mustGo ? [] : unproven.map(({ path }) => path));
    const names = (files: FileEntry[]): string => someOf(files.map(({ path }) => displayPath(root, path)));
    const others = [...found.theirs, ...found.unproven.filter(({ path }) => !this.file.maySetAside(path))];
    if (others.length > 0) report.warn(`${names(others)}: kept, since it may be the project's own by now`);
    if (mustGo) await setAside(this.run, unproven);
    else if (unproven.length > 0)
      report.warn(
        `${names(unproven)}: kept, since nothing proves that pkgsetup wrote it\n  Run 'pkgsetup build' first, or remove it yourself.`,
      );
    const limitFor = (path: string): string =>
      [root, dirname(this.base)].find((folder) => isInside(folder, path)) ?? dirname(dirname(path));
    await host.perform(present.map(removal), (system) => {
      for (const path of present) system.removeFile(path);
      for (const path of new Map(ours.map((path) => [dirname(path), path])).values()) {
        system.removeEmptyFolders(dirname(path), limitFor(path));
      }
    });
    await this.forget(stale.filter((path) => !listed.has(path)));
    return present.length;
  }

  /** Notes which files of this run's build are not ours, for `read` in a later run. `keep` picks earlier notes. */
  async saveBorrowed(keep: (path: string) => boolean): Promise<void> {
    const file = join(this.base, BORROWED_NAME);
    const paths = [...this.earlierBorrowed().filter(keep), ...this.borrowed];
    const text = formatLedger(
      new Map(paths.map((path) => [path, { command: 'build', proof: '' }])),
      this.base,
    );
    if (paths.length > 0) await this.write('build', this.base, new FileSet().addData(BORROWED_NAME, text));
    else if (this.ledger.has(file)) await this.remove((path) => path === file);
  }

  /** The files in `folder` that an earlier build consists of. */
  read(folder: string): FileSet {
    // Under `--build-lib .`, the folder also holds the build folder and the artifacts.
    const holdsBase = this.base.startsWith(folder + sep);
    const built = [...this.ledger].filter(([, { command }]) => isBuildCommand(command)).map(([path]) => path);
    const paths = [...built, ...this.earlierBorrowed()].filter(
      (path) => path.startsWith(folder + sep) && !(holdsBase && path.startsWith(this.base + sep)),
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
    return this.file.entries;
  }

  private earlierBorrowed(): string[] {
    const text = scanText(this.run.host.read(join(this.base, BORROWED_NAME))?.content);
    return [...parseLedger(text, this.base).keys()];
  }

  private async saveClaims(paths: readonly string[]): Promise<void> {
    this.run.tree.hide(paths);
    this.run.host.check([{ action: 'write', path: join(this.base, LEDGER_NAME) }]);
    await this.unfinished.save();
    await this.file.save();
  }

  private async forget(paths: readonly string[]): Promise<void> {
    for (const path of paths) {
      this.ledger.delete(path);
      this.settled.delete(path);
    }
    if (paths.length > 0) await this.file.save();
  }
}

/** The run's one view of a build folder. */
export function buildOutputAt(run: Run, base: string): BuildOutput {
  const outputs = run.shared(BuildOutput, () => new Map<string, BuildOutput>());
  if (!outputs.has(base)) outputs.set(base, new BuildOutput(run, base));
  return outputs.get(base) as BuildOutput;
}
