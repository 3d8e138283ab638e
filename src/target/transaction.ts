import { basename, dirname, join } from 'node:path';
import { Content } from '../files/content.js';
import { FILE_MODE, type FileEntry } from '../files/file-set.js';
import { linkStatOf } from '../host/disk-view.js';
import { type PlannedAction, writeAction } from '../host/host.js';
import type { System } from '../host/system.js';
import { canWriteIn } from '../host/writable.js';
import { asPkgsetupError, errnoOf, PkgsetupError } from '../project/errors.js';
import { type InstallTarget, isBelow } from './install-target.js';
import { isSetAside, Journal, type Swap } from './journal.js';
import { NewFolders } from './new-folders.js';
import type { Workplace } from './recovery.js';

/** Signals and helper programs are heard only when the event loop turns. */
const LONGEST_TURN_MS = 8;

/** A file that is made from an installed one: bytecode. */
export interface Derivation {
  path: string;
  source: FileEntry;
}

export interface Deriver {
  /** Makes every derived file, given where each source is now. It leaves out those that can't be made. */
  run(locate: (source: string) => string, save: (path: string, bytes: Buffer) => void): Promise<void>;
  /** Lets the helper programs end. */
  stop(): void;
}

/** All that one install, upgrade or uninstall does. Paths are those on this disk. */
export interface Change {
  title: string;
  removed: string[];
  /** Folders to remove if that leaves them empty, innermost first. */
  emptied: string[];
  /** Those of `emptied` that are reported, since the install had reported them. */
  removedFolders?: string[];
  files: FileEntry[];
  derived?: { files: Derivation[]; start(system: System): Deriver };
  /** Written last, since they hold the hashes of the rest. */
  records: FileEntry[];
}

/** A folder is planned and undone as the parent of a name that is never written. */
function nameIn(folder: string): string {
  return join(folder, '.pkgsetup-folder');
}

function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

/** The base if it can be, since every command on the target looks there. */
function journalFolder(target: InstallTarget, paths: readonly string[]): string {
  const usable = target.folders.filter(canWriteIn);
  const isTouched = (folder: string): boolean => paths.some((path) => isBelow(folder, path));
  const isUsual =
    usable[0] === target.base && target.libraries.some((library) => isBelow(target.base, library));
  if (isUsual && isTouched(target.base)) return target.base;
  const folder =
    usable.find((candidate) => paths.every((path) => isBelow(candidate, path))) ??
    target.libraries.find((library) => usable.includes(library) && isTouched(library)) ??
    usable.find(isTouched) ??
    usable[0];
  if (folder !== undefined) return folder;
  throw new PkgsetupError('unwritable', 'cannot write there: permission denied', {
    file: target.base,
    hint: 'Choose a place of your own with --user, --home or --prefix.',
  });
}

class Transaction {
  private readonly journal: Journal;
  private readonly newFolders: NewFolders;
  /** The index of each swap that brings something new, by its path. */
  private readonly arrivals = new Map<string, number>();
  private readonly stagedFolders = new Set<string>();
  private turnEnds = 0;

  constructor(
    private readonly place: Workplace,
    private readonly change: Change,
    private readonly system: System,
    folder: string,
    written: readonly string[],
  ) {
    const { host } = place;
    const removed = new Set(change.removed);
    const made: string[] = [];
    for (let path = folder; !host.kindOf(path); path = dirname(path)) made.push(path);
    this.newFolders = new NewFolders(
      (path) => made.includes(path) || (!removed.has(path) && Boolean(host.kindOf(path))),
    );
    // A new folder is staged whole and arrives by one rename.
    const arriving = new Map<string, string[] | undefined>();
    const folders = change.files.flatMap(({ path, isFolder }) => (isFolder ? nameIn(path) : []));
    // The others are made for the journal.
    for (const path of [...written, ...folders.filter((name) => this.newFolders.newFolderAbove(name))]) {
      const top = this.newFolders.newFolderAbove(path);
      if (!arriving.has(top ?? path)) arriving.set(top ?? path, top === undefined ? undefined : []);
      if (top !== undefined) arriving.get(top)?.push(path.slice(top.length + 1));
    }
    const replacements = [...arriving.keys()].map((path) => ({ path, kind: host.kindOf(path) }));
    const replacedFolders = replacements.filter(({ kind }) => kind === 'folder');
    // Old files leave one by one: overlay file systems refuse to rename a folder of a lower layer.
    const swaps: Swap[] = change.removed
      .filter((path) => !arriving.has(path) && !replacedFolders.some((old) => isBelow(old.path, path)))
      .map((path) => ({ path, hasOld: true, hasNew: false }));
    for (const { path, kind } of replacements) {
      this.arrivals.set(path, swaps.length);
      swaps.push({
        path,
        hasOld: kind !== undefined,
        hasNew: true,
        brings: kind ? undefined : arriving.get(path),
      });
    }
    // A folder that becomes a link must not be tidied through that link.
    const emptied = change.emptied.filter((path) => !replacedFolders.some((old) => isBelow(old.path, path)));
    const id = `${process.pid.toString(36)}-${Date.now().toString(36)}`;
    this.journal = new Journal(folder, { title: change.title, id, swaps, emptied, made });
  }

  async run(): Promise<void> {
    const { journal, system } = this;
    const disarm = system.onInterrupt(() => this.settle());
    try {
      journal.write(system);
      await this.stage();
      journal.advance(system, 'swapping');
      await this.swap();
      // The last chance for Ctrl-C. Only the second turn is sure to look for signals.
      await nextTurn().then(nextTurn);
      journal.advance(system, 'committed');
    } finally {
      disarm();
      this.settle();
    }
  }

  private settle(): void {
    const { journal } = this;
    try {
      journal.settle(this.system);
    } catch (error) {
      const rest =
        journal.phase === 'committed' ? 'is done, but could not be tidied up' : 'could not be undone';
      this.place.report.warn(
        `the ${this.change.title} ${rest}: ${asPkgsetupError(error).message}\n  The next pkgsetup command on this target tries again.`,
      );
    }
  }

  private stagedPath(path: string): string {
    const arriving = this.newFolders.newFolderAbove(path) ?? path;
    const index = this.arrivals.get(arriving);
    return index === undefined ? path : this.journal.aside(index, 'new') + path.slice(arriving.length);
  }

  private makeStagedFolder(folder: string): void {
    if (this.stagedFolders.has(folder)) return;
    // Parents first, since a mkdir that fails for lack of one is wasted.
    if (!isSetAside(basename(folder))) this.makeStagedFolder(dirname(folder));
    this.system.makeFolder(folder);
    this.stagedFolders.add(folder);
  }

  private stageFile(entry: FileEntry): void {
    const name = entry.isFolder ? nameIn(entry.path) : entry.path;
    const staged = this.stagedPath(name);
    try {
      if (this.newFolders.newFolderAbove(name)) this.makeStagedFolder(dirname(staged));
      if (!entry.isFolder) this.system.writeEntry(staged, entry);
    } catch (error) {
      const { path } = error as { path?: string };
      throw errnoOf(error) && path !== entry.content.source
        ? Object.assign(error as Error, { path: entry.path })
        : error;
    }
  }

  private async stage(): Promise<void> {
    const { files, derived, records } = this.change;
    const total = files.length + (derived?.files.length ?? 0) + records.length;
    let done = 0;
    const stageOne = (entry: FileEntry): void => {
      this.stageFile(entry);
      this.place.report.progress('installing', ++done, total);
    };
    const stageAll = async (entries: readonly FileEntry[]): Promise<void> => {
      for (const entry of entries) {
        stageOne(entry);
        if (this.isTurnOver()) await nextTurn();
      }
    };
    const sources = new Set(derived?.files.map(({ source }) => source.path));
    const deriver = sources.size > 0 ? derived?.start(this.system) : undefined;
    let deriving: Promise<void> | undefined;
    try {
      // Sources go first, so that they compile while the rest is written.
      await stageAll(files.filter(({ path }) => sources.has(path)));
      deriving = deriver?.run(
        (source) => this.stagedPath(source),
        (path, bytes) => stageOne({ path, content: Content.of(bytes), mode: FILE_MODE }),
      );
      deriving?.catch(() => {});
      await stageAll(files.filter(({ path }) => !sources.has(path)));
      await deriving;
    } finally {
      deriver?.stop();
    }
    await stageAll(records);
    this.place.report.progress('installing', total, total);
  }

  private async swap(): Promise<void> {
    const { journal, system } = this;
    const optional = new Set(this.change.derived?.files.flatMap(({ path }) => [path, dirname(path)]));
    for (const [index, { path, hasOld, hasNew }] of journal.entries.swaps.entries()) {
      if (hasOld) system.rename(path, journal.aside(index, 'old'));
      const staged = journal.aside(index, 'new');
      if (hasNew && (!optional.has(path) || linkStatOf(staged))) system.rename(staged, path);
      if (this.isTurnOver()) await nextTurn();
    }
  }

  private isTurnOver(): boolean {
    const now = Date.now();
    if (now < this.turnEnds) return false;
    this.turnEnds = now + LONGEST_TURN_MS;
    return true;
  }
}

/** Makes the whole change or none of it. The caller holds the target, through `withTargets`. */
export async function applyChange(place: Workplace, target: InstallTarget, change: Change): Promise<void> {
  const { removed, removedFolders = [], files, derived, records } = change;
  const derivedPaths = derived?.files.map(({ path }) => path) ?? [];
  const written = [
    ...files.flatMap(({ path, isFolder }) => (isFolder ? [] : path)),
    ...derivedPaths,
    ...records.map(({ path }) => path),
  ];
  const actions: PlannedAction[] = [
    ...removed.map((path): PlannedAction => ({ action: 'remove', path })),
    ...removedFolders.map((path): PlannedAction => ({ action: 'remove', path, type: 'folder' })),
    ...files.map(writeAction),
    ...derivedPaths.map((path): PlannedAction => ({ action: 'write', path })),
    ...records.map(writeAction),
  ];
  if (actions.length === 0) return;
  // The usual check names the very folder that is at fault.
  if (!target.folders.some(canWriteIn)) place.host.check(actions);
  const folder = journalFolder(target, [...removed, ...written]);
  await place.host.perform(actions, (system) =>
    new Transaction(place, change, system, folder, written).run(),
  );
}
