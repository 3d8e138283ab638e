import { dirname, join } from 'node:path';
import type { Host } from '../host/host.js';
import { isSetAside } from './journal.js';

/** Every file and link at or under `path`, and every folder. Links are not followed. */
export function listTree(host: Host, path: string): { files: string[]; folders: string[] } {
  const tree = { files: [] as string[], folders: [] as string[] };
  const visit = (item: string): void => {
    const kind = host.kindOf(item);
    if (kind) tree[kind === 'folder' ? 'folders' : 'files'].push(item);
    if (kind === 'folder') for (const name of host.list(item)) if (!isSetAside(name)) visit(join(item, name));
  };
  visit(path);
  return tree;
}

/** Finds the folders that an install must make. Nothing below a new folder is looked up on disk. */
export class NewFolders {
  private readonly outermost = new Map<string, string | undefined>();

  /** `exists` is asked once about each folder whose parent exists. */
  constructor(private readonly exists: (folder: string) => boolean) {}

  /** The outermost new folder on the way to `path`, if there is one. */
  newFolderAbove(path: string): string | undefined {
    const folder = dirname(path);
    if (folder === path) return undefined;
    if (this.outermost.has(folder)) return this.outermost.get(folder);
    const found = this.newFolderAbove(folder) ?? (this.exists(folder) ? undefined : folder);
    this.outermost.set(folder, found);
    return found;
  }
}
