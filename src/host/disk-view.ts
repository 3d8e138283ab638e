import { lstatSync, readdirSync, readlinkSync, type Stats } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { Content } from '../files/content.js';
import { type FileEntry, normalMode } from '../files/file-set.js';
import { statOf } from '../files/source-tree.js';
import { errnoOf } from '../project/errors.js';

export type PathKind = 'file' | 'link' | 'folder';

export function linkStatOf(path: string): Stats | undefined {
  try {
    return lstatSync(path, { throwIfNoEntry: false });
  } catch (error) {
    if (errnoOf(error) === 'ENOTDIR') return undefined;
    throw error;
  }
}

/** The disk, with what a dry run would have changed so far laid over it. All paths are absolute. */
export class DiskView {
  /** Null stands for a removed file. */
  private readonly supposed = new Map<string, Omit<FileEntry, 'path'> | null>();
  /** The names that supposed files add to each folder. */
  private readonly added = new Map<string, Set<string>>();

  suppose(path: string, entry: Omit<FileEntry, 'path'> | null): void {
    this.supposed.set(path, entry);
    if (!entry) {
      this.added.get(dirname(path))?.delete(basename(path));
      return;
    }
    for (let child = path; child !== dirname(child); child = dirname(child)) {
      const names = this.added.get(dirname(child));
      this.added.set(dirname(child), (names ?? new Set<string>()).add(basename(child)));
      if (names) break;
    }
  }

  kindOf(path: string): PathKind | undefined {
    const entry = this.supposed.get(path);
    if (entry) return entry.isFolder ? 'folder' : entry.link === undefined ? 'file' : 'link';
    const isImplied = Boolean(this.added.get(path)?.size);
    const stats = entry === null ? undefined : linkStatOf(path);
    if (!stats) return isImplied ? 'folder' : undefined;
    return stats.isDirectory() ? 'folder' : stats.isSymbolicLink() ? 'link' : 'file';
  }

  read(path: string): FileEntry | undefined {
    const entry = this.supposed.get(path);
    if (entry === null || entry?.isFolder) return undefined;
    if (entry) return { ...entry, path, content: Content.lazy(() => entry.content.bytes(), path) };
    const stats = linkStatOf(path);
    if (!stats || stats.isDirectory()) return undefined;
    const mode = normalMode(stats.mode);
    if (stats.isSymbolicLink()) return { path, content: Content.of(''), mode, link: readlinkSync(path) };
    // Reading a pipe or a device might never end.
    return { path, content: stats.isFile() ? Content.file(path, stats.size, stats) : Content.of(''), mode };
  }

  list(folder: string): string[] {
    const present = statOf(folder)?.isDirectory() ? readdirSync(folder) : [];
    if (this.supposed.size === 0) return present.sort();
    const left = present.filter((name) => this.supposed.get(join(folder, name)) !== null);
    return [...new Set([...left, ...(this.added.get(folder) ?? [])])].sort();
  }
}
