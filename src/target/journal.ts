import { readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { Content } from '../files/content.js';
import { statOf } from '../files/source-tree.js';
import { linkStatOf } from '../host/disk-view.js';
import type { System } from '../host/system.js';
import { PkgsetupError } from '../project/errors.js';
import { isRecord } from '../project/project.js';
import { isBelow } from './install-target.js';

const JOURNAL_VERSION = 1;

/**
 * staging: new files are being written beside their places; the target is untouched.
 * swapping: old and new are changing places.
 * committed: the new version stands; the old files are being removed.
 * The phase is part of the journal's name, so that moving on needs one rename and no disk space.
 */
const PHASES = ['staging', 'swapping', 'committed'] as const;
export type Phase = (typeof PHASES)[number];

/** One file, link or whole folder that is added, replaced or removed. */
export interface Swap {
  path: string;
  hasOld: boolean;
  hasNew: boolean;
  /** The files of a folder that was not there before, as paths in it. Others may add to it before a recovery. */
  brings?: string[];
}

export interface BegunSwap {
  path: string;
  /** Where its old version waits, if it has one. */
  old?: string;
  brings?: string[];
}

/** The folders that a new folder came with, innermost first. */
function foldersOf(path: string, brings: readonly string[]): string[] {
  const folders = new Set([path]);
  for (const name of brings)
    for (let folder = dirname(join(path, name)); isBelow(path, folder); folder = dirname(folder))
      folders.add(folder);
  return [...folders].sort().reverse();
}

export interface JournalEntries {
  /** What messages call it: `install of demo 1.0`. */
  title: string;
  /** Makes the temporary names unique. */
  id: string;
  swaps: Swap[];
  /** Folders to remove if the change leaves them empty, innermost first. */
  emptied: string[];
  /** Folders that were made for the journal, innermost first. */
  made: string[];
}

function journalPath(folder: string, phase: Phase): string {
  return join(folder, `.pkgsetup-${phase}.json`);
}

/** Whether `name` is one that `Journal.aside` gives. */
export function isSetAside(name: string): boolean {
  return /^\.pkgsetup-\w+-\w+-\d+\.(old|new)$/.test(name);
}

function mapPaths(entries: JournalEntries, change: (path: string) => string): JournalEntries {
  return {
    ...entries,
    swaps: entries.swaps.map((swap) => ({ ...swap, path: change(swap.path) })),
    emptied: entries.emptied.map(change),
    made: entries.made.map(change),
  };
}

function parseEntries(path: string, phase: Phase): JournalEntries {
  let json: unknown;
  try {
    json = JSON.parse(readFileSync(path, 'utf8'));
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    // Staging starts only once the journal is whole, so a cut-off one has nothing to undo.
    if (phase === 'staging') return { title: 'change', id: '', swaps: [], emptied: [], made: [] };
  }
  const isKnown = isRecord(json) && json.version === JOURNAL_VERSION;
  const { swaps, emptied, made } = isKnown
    ? (json as Record<string, unknown>)
    : ({} as Record<string, unknown>);
  if ([swaps, emptied, made].every(Array.isArray)) return json as JournalEntries;
  throw new PkgsetupError(
    'journal',
    'an interrupted run left this journal, which this pkgsetup cannot read',
    {
      file: path,
      hint: 'Run the version of pkgsetup that wrote it. If it is damaged, remove it and install again with --force.',
    },
  );
}

/** What a transaction will do, written down before it starts, so that any later run can settle it. */
export class Journal {
  constructor(
    readonly folder: string,
    readonly entries: JournalEntries,
    public phase: Phase = 'staging',
  ) {}

  static find(folder: string): Journal | undefined {
    for (const phase of PHASES) {
      const path = journalPath(folder, phase);
      const owner = linkStatOf(path)?.uid;
      if (owner === undefined) continue;
      // In a folder that anyone can write to, a stranger's journal could name any file of ours.
      if (![0, process.getuid?.() ?? owner, statOf(folder)?.uid].includes(owner)) {
        throw new PkgsetupError('journal', "another user's run was interrupted here", {
          file: path,
          hint: "Have that user run 'pkgsetup list' on this target, which settles it.",
        });
      }
      const entries = mapPaths(parseEntries(path, phase), (stored) => resolve(folder, stored));
      return new Journal(folder, entries, phase);
    }
    return undefined;
  }

  get path(): string {
    return journalPath(this.folder, this.phase);
  }

  /** Where a swap's old or new version waits. In the same folder, a rename never crosses file systems. */
  aside(index: number, version: 'old' | 'new'): string {
    const { id, swaps } = this.entries;
    return join(dirname((swaps[index] as Swap).path), `.pkgsetup-${id}-${index}.${version}`);
  }

  /** Paths inside the folder are stored relative to it, so a target that was moved or copied still recovers. */
  write(system: System): void {
    const { folder } = this;
    const stored = mapPaths(this.entries, (path) =>
      isBelow(folder, path) ? `./${path.slice(folder.length)}` : path,
    );
    system.makeFolder(folder);
    system.writeFile(this.path, Content.of(JSON.stringify({ version: JOURNAL_VERSION, ...stored })));
  }

  advance(system: System, phase: Phase): void {
    system.rename(this.path, journalPath(this.folder, phase));
    this.phase = phase;
  }

  /** The swaps that have begun, last first. */
  begunSwaps(): BegunSwap[] {
    if (this.phase !== 'swapping') return [];
    return this.entries.swaps
      .flatMap(({ path, hasOld, brings }, index): BegunSwap[] => {
        if (!hasOld) return linkStatOf(this.aside(index, 'new')) ? [] : [{ path, brings }];
        const old = this.aside(index, 'old');
        return linkStatOf(old) ? [{ path, old }] : [];
      })
      .reverse();
  }

  /** Finishes a committed change and undoes any other. If this is itself cut short, it can be run again. */
  settle(system: System): void {
    for (const { path, old, brings } of this.begunSwaps()) {
      if (brings) {
        for (const name of brings) system.removeFile(join(path, name));
        for (const folder of foldersOf(path, brings)) system.removeFolderIfEmpty(folder);
      } else system.removeTree(path);
      if (old) system.rename(old, path);
    }
    if (this.phase === 'swapping') this.advance(system, 'staging');
    const isCommitted = this.phase === 'committed';
    for (const [index, { hasOld, hasNew }] of this.entries.swaps.entries()) {
      if (isCommitted ? hasOld : hasNew) system.removeTree(this.aside(index, isCommitted ? 'old' : 'new'));
    }
    const folders = isCommitted ? this.entries.emptied : this.entries.made;
    const holdsJournal = (folder: string): boolean => isBelow(folder, this.path);
    for (const folder of folders) if (!holdsJournal(folder)) system.removeFolderIfEmpty(folder);
    system.removeFile(this.path);
    for (const folder of folders.filter(holdsJournal)) system.removeFolderIfEmpty(folder);
  }
}
