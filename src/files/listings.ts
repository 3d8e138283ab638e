import { type Dirent, readdirSync, type Stats, statSync } from 'node:fs';
import { errnoOf, PkgsetupError } from '../project/errors.js';
import { Content } from './content.js';
import { type FileEntry, normalMode } from './file-set.js';

export interface TreeItem {
  name: string;
  /** Relative to the root, with forward slashes. */
  path: string;
  /** What it is, or for a link, what it leads to. */
  kind: 'file' | 'folder' | 'other';
  isLink: boolean;
  /** Kept once the file has been looked at. */
  entry?: FileEntry;
}

export function kindOf(entry: Dirent | Stats | undefined): TreeItem['kind'] {
  return entry?.isFile() ? 'file' : entry?.isDirectory() ? 'folder' : 'other';
}

/** What `path` leads to, or undefined if that is nothing. */
export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch (error) {
    if (errnoOf(error) === 'ENOTDIR' || errnoOf(error) === 'ELOOP') return undefined;
    throw error;
  }
}

/** Node turns the bytes of a name that is not UTF-8 into U+FFFD, and then can't find the file. */
function requireReadableName(path: string, absolute: string): void {
  if (!path.includes('\ufffd') || statOf(absolute)) return;
  throw new PkgsetupError('encoding', 'the name is not valid UTF-8, so it cannot be packaged', {
    file: path,
    hint: 'Rename it (convmv converts names), or leave it out.',
  });
}

export function fileEntry(path: string, source: string): FileEntry {
  requireReadableName(path, source);
  const stats = statSync(source);
  return { path, content: Content.file(source, stats.size, stats), mode: normalMode(stats.mode) };
}

const FOLDERS_BETWEEN_TURNS = 64;
const UNASKED = /^(\.|node_modules$|__pycache__$)/;

/** The raw contents of the folders under one root, each read once. */
export class Listings {
  private readonly folders = new Map<string, TreeItem[]>();

  constructor(readonly root: string) {}

  of(folder: string): TreeItem[] {
    let items = this.folders.get(folder);
    if (!items) {
      const prefix = folder === '' ? '' : `${folder}/`;
      const absolute = `${this.root}/${prefix}`;
      requireReadableName(folder, absolute);
      items = readdirSync(absolute, { withFileTypes: true }).map((entry): TreeItem => {
        const { name } = entry;
        const isLink = entry.isSymbolicLink();
        const kind = kindOf(isLink ? statOf(absolute + name) : entry);
        return { name, path: prefix + name, kind, isLink, entry: undefined };
      });
      this.folders.set(folder, items);
    }
    return items;
  }

  clear(): void {
    this.folders.clear();
  }

  /** Reads the folders that hold a `marker` file, at the top or in src/, for as long as `wait` takes. */
  async readAheadDuring<Result>(wait: Promise<Result>, marker: string): Promise<Result> {
    let isOver = false;
    const ended = wait.finally(() => {
      isOver = true;
    });
    const reading = (async (): Promise<void> => {
      const tops = ['', ...(statOf(`${this.root}/src`)?.isDirectory() ? ['src'] : [])];
      const queue = tops
        .flatMap((top) => this.subfolders(top))
        .filter((path) => statOf(`${this.root}/${path}/${marker}`));
      for (let at = 0; at < queue.length && !isOver; at++) {
        const folder = queue[at] as string;
        queue.push(...this.subfolders(folder));
        for (const item of this.of(folder)) {
          if (item.kind === 'file' && !item.isLink)
            item.entry ??= fileEntry(item.path, `${this.root}/${item.path}`);
        }
        if (at % FOLDERS_BETWEEN_TURNS === 0) await new Promise(setImmediate);
      }
      // A fault here matters only if a command needs that folder, and then it meets the fault itself.
    })().catch(() => {});
    const [result] = await Promise.all([ended, reading]);
    return result;
  }

  private subfolders(folder: string): string[] {
    const items = this.of(folder).filter(
      ({ kind, isLink, name }) => kind === 'folder' && !isLink && !UNASKED.test(name),
    );
    return items.map(({ path }) => path);
  }
}
