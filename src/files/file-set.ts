import { statSync } from 'node:fs';
import { Content } from './content.js';
import { joinPath } from './paths.js';

export const FILE_MODE = 0o644;
export const EXECUTABLE_MODE = 0o755;

export interface FileEntry {
  /** With forward slashes on every platform. */
  readonly path: string;
  readonly content: Content;
  /** 0o644 or 0o755. */
  readonly mode: number;
  /** Makes the entry a symbolic link to this target; its content is then empty. */
  readonly link?: string;
  /** Makes the entry a folder that must exist although no file is in it; its content is then empty. */
  readonly isFolder?: boolean;
}

export function normalMode(mode: number): number {
  return mode & 0o100 ? EXECUTABLE_MODE : FILE_MODE;
}

export function byPath(a: { path: string }, b: { path: string }): number {
  return a.path < b.path ? -1 : a.path > b.path ? 1 : 0;
}

/** The files of a build, an install or an archive. A later entry replaces an earlier one at its path. */
export class FileSet implements Iterable<FileEntry> {
  private readonly entries = new Map<string, FileEntry>();

  constructor(entries: Iterable<FileEntry> = []) {
    this.addAll(entries);
  }

  get size(): number {
    return this.entries.size;
  }

  add(entry: FileEntry): this {
    this.entries.set(entry.path, entry);
    return this;
  }

  addAll(entries: Iterable<FileEntry>): this {
    for (const entry of entries instanceof FileSet ? entries.unsorted() : entries) this.add(entry);
    return this;
  }

  addData(path: string, data: string | Uint8Array, mode: number = FILE_MODE): this {
    return this.add({ path: joinPath(path), content: Content.of(data), mode });
  }

  /** Adds the existing file `source`, an absolute path, under the name `path`. */
  addFile(path: string, source: string): this {
    const { size, mode } = statSync(source);
    return this.add({ path: joinPath(path), content: Content.file(source, size), mode: normalMode(mode) });
  }

  addLink(path: string, target: string): this {
    return this.add({ path: joinPath(path), content: Content.of(''), mode: EXECUTABLE_MODE, link: target });
  }

  addFolder(path: string): this {
    return this.add({ path: joinPath(path), content: Content.of(''), mode: EXECUTABLE_MODE, isFolder: true });
  }

  get(path: string): FileEntry | undefined {
    return this.entries.get(path);
  }

  has(path: string): boolean {
    return this.entries.has(path);
  }

  delete(path: string): boolean {
    return this.entries.delete(path);
  }

  filter(keep: (entry: FileEntry) => boolean): FileSet {
    return new FileSet([...this.entries.values()].filter(keep));
  }

  map(change: (entry: FileEntry) => FileEntry): FileSet {
    return new FileSet([...this.entries.values()].map(change));
  }

  /** The paths of the entries that are folders. */
  folders(): string[] {
    return this.filter(({ isFolder }) => isFolder === true).paths();
  }

  withoutFolders(): FileSet {
    return this.filter(({ isFolder }) => !isFolder);
  }

  /** The same files inside `folder`. */
  under(folder: string): FileSet {
    const prefix = joinPath(folder, '_').slice(0, -1);
    return this.map((entry) => ({ ...entry, path: prefix + entry.path }));
  }

  /** For work whose result does not depend on the order. */
  unsorted(): Iterable<FileEntry> {
    return this.entries.values();
  }

  paths(): string[] {
    return [...this.entries.keys()].sort();
  }

  /** Sorted by path, so that nothing depends on the order in which files were found. */
  [Symbol.iterator](): Iterator<FileEntry> {
    return [...this.entries.values()].sort(byPath).values();
  }
}
