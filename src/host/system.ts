import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { type Content, newScratch } from '../files/content.js';
import { FILE_MODE, type FileEntry } from '../files/file-set.js';
import { errnoOf } from '../project/errors.js';
import { clearDeadDrafts, clearDeadScratch, draftOf, scratchPrefix } from './drafts.js';
import {
  type Filter,
  type ProcessResult,
  type ProcessSettings,
  runProcess,
  type SpawnOptions,
  startFilter,
} from './process.js';

/** An open file that is written from start to end. */
export interface Sink {
  readonly position: number;
  write(data: Uint8Array): void;
  /** Replaces bytes that are already written. */
  patch(position: number, data: Uint8Array): void;
  close(): void;
}

const temporaries = new Set<string>();
const rollbacks = new Set<() => void>();
/** Why a folder may stay although it was a candidate for removal. */
const FOLDER_STAYS = ['ENOENT', 'ENOTEMPTY', 'EEXIST', 'ENOTDIR', 'EACCES', 'EPERM', 'EBUSY', 'EROFS'];

/** Removes what interrupted work has left. The command line calls it on a signal. */
export function removeTemporaries(): void {
  for (const rollBack of rollbacks) rollBack();
  for (const path of temporaries) fs.rmSync(path, { recursive: true, force: true });
}

function writeAll(descriptor: number, data: Uint8Array, position: number, path: string): void {
  try {
    for (let done = 0; done < data.length; ) {
      done += fs.writeSync(descriptor, data, done, data.length - done, position + done);
    }
  } catch (error) {
    throw Object.assign(error as Error, { path });
  }
}

/** The raw effects. Only a real run's Host hands this out, so a dry run can't reach them. */
export class System {
  private scratch?: Buffer;

  constructor(
    private readonly settings: ProcessSettings,
    /** Each folder is searched for drafts once in a run, though hundreds of members may write there. */
    private readonly cleared = new Set<string>(),
  ) {}

  withSettings(settings: ProcessSettings): System {
    return new System(settings, this.cleared);
  }

  /** Makes the folder and its parents; returns the outermost one that was new. */
  makeFolder(path: string): string | undefined {
    return fs.mkdirSync(path, { recursive: true });
  }

  open(path: string, mode: number = FILE_MODE): Sink {
    const descriptor = fs.openSync(path, 'w', mode);
    let position = 0;
    return {
      get position() {
        return position;
      },
      write(data) {
        writeAll(descriptor, data, position, path);
        position += data.length;
      },
      patch: (at, data) => writeAll(descriptor, data, at, path),
      close: () => fs.closeSync(descriptor),
    };
  }

  /** Writes in place, into a folder that exists. */
  writeFile(path: string, content: Content, mode: number = FILE_MODE): void {
    const sink = this.open(path, mode);
    try {
      this.scratch ??= newScratch();
      if (content.isLarge) for (const chunk of content.chunks()) sink.write(chunk);
      else sink.write(content.bytes(this.scratch));
    } finally {
      sink.close();
    }
  }

  /** Writes a file, link or folder that does not exist yet, into a folder that does. */
  writeEntry(path: string, entry: Omit<FileEntry, 'path'>): void {
    if (entry.isFolder) this.makeFolder(path);
    else if (entry.link === undefined) this.writeFile(path, entry.content, entry.mode);
    else fs.symlinkSync(entry.link, path);
  }

  /** Writes files and links under `folder`, which is empty or new. */
  writeTree(folder: string, entries: Iterable<FileEntry>): void {
    const made = new Set<string>();
    for (const entry of entries) {
      const path = join(folder, entry.path);
      if (!made.has(dirname(path))) this.makeFolder(dirname(path));
      made.add(dirname(path));
      this.writeEntry(path, entry);
    }
  }

  /**
   * Lets `produce` write a temporary file for each path, then renames them all into place.
   * If it fails, nothing is left: no temporary file, and no folder that was made for one.
   */
  async replaceFiles(
    paths: readonly string[],
    produce: (temporary: string[]) => void | Promise<void>,
  ): Promise<void> {
    const newFolders = paths.map((path) => this.makeFolder(dirname(path)));
    this.clearDrafts(paths.map((path) => dirname(path)));
    const drafts = paths.map(draftOf);
    for (const draft of drafts) temporaries.add(draft);
    try {
      await produce(drafts);
      for (const [index, draft] of drafts.entries()) this.rename(draft, paths[index] as string);
    } catch (error) {
      for (const [index, draft] of drafts.entries()) {
        this.removeTree(draft);
        const newFolder = newFolders[index];
        if (newFolder) this.removeEmptyFolders(dirname(draft), dirname(newFolder));
        if (errnoOf(error) && (error as { path?: string }).path === draft)
          Object.assign(error as Error, { path: paths[index] });
      }
      throw error;
    } finally {
      for (const draft of drafts) temporaries.delete(draft);
    }
  }

  /** Removes the drafts that killed runs have left in these folders. */
  clearDrafts(folders: readonly string[]): void {
    for (const folder of folders) {
      if (!this.cleared.has(folder)) clearDeadDrafts(folder);
      this.cleared.add(folder);
    }
  }

  rename(from: string, to: string): void {
    fs.renameSync(from, to);
  }

  setMode(path: string, mode: number): void {
    fs.chmodSync(path, mode);
  }

  /** Removes a file or link, if it is there. */
  removeFile(path: string): void {
    try {
      fs.unlinkSync(path);
    } catch (error) {
      if (errnoOf(error) !== 'ENOENT' && errnoOf(error) !== 'ENOTDIR') throw error;
    }
  }

  removeFolderIfEmpty(path: string): void {
    try {
      fs.rmdirSync(path);
    } catch (error) {
      if (!FOLDER_STAYS.includes(errnoOf(error) ?? '')) throw error;
    }
  }

  /** Has `rollBack` called if a signal ends the process, until the returned function is called. */
  onInterrupt(rollBack: () => void): () => void {
    rollbacks.add(rollBack);
    return () => rollbacks.delete(rollBack);
  }

  removeTree(path: string): void {
    fs.rmSync(path, { recursive: true, force: true });
  }

  /** Removes `folder` and its parents as long as they are empty, up to but not including `keep`. */
  removeEmptyFolders(folder: string, keep: string): void {
    for (let path = folder; path !== keep && path !== dirname(path); path = dirname(path)) {
      try {
        fs.rmdirSync(path);
      } catch (error) {
        if (errnoOf(error) !== 'ENOENT') return;
      }
    }
  }

  /** An empty folder in the system's temporary folder, and the function that removes it. */
  makeScratch(): { folder: string; release(): void } {
    if (!this.cleared.has(scratchPrefix())) clearDeadScratch();
    this.cleared.add(scratchPrefix());
    const folder = fs.realpathSync(fs.mkdtempSync(scratchPrefix()));
    temporaries.add(folder);
    const release = (): void => {
      this.removeTree(folder);
      temporaries.delete(folder);
    };
    return { folder, release };
  }

  async withScratch<Result>(use: (folder: string) => Result | Promise<Result>): Promise<Result> {
    const { folder, release } = this.makeScratch();
    try {
      return await use(folder);
    } finally {
      release();
    }
  }

  run(command: readonly string[], options: SpawnOptions = {}): Promise<ProcessResult> {
    return runProcess(command, options, this.settings);
  }

  filter(command: readonly string[], options: SpawnOptions = {}): Filter {
    return startFilter(command, options, this.settings);
  }
}
