import { dirname, join, normalize } from 'node:path';
import type { FileSet } from '../files/file-set.js';
import { type Host, writeAction } from '../host/host.js';
import { unrooted } from './layout.js';

/** Where a layout path is on this disk, under `--root` if there is one. */
export function diskPath(path: string, root: string | undefined): string {
  return root === undefined ? normalize(path) : join(root, unrooted(path));
}

export interface InstallRequest {
  files: FileSet;
  root?: string;
  force: boolean;
}

export async function applyInstall(host: Host, { files, root, force }: InstallRequest): Promise<void> {
  const entries = [...files]
    .map((entry) => ({ ...entry, path: diskPath(entry.path, root) }))
    .filter(
      (entry) => force || entry.link !== undefined || !host.read(entry.path)?.content.equals(entry.content),
    );
  await host.perform(entries.map(writeAction), (system) => {
    for (const entry of entries) {
      system.makeFolder(dirname(entry.path));
      system.removeFile(entry.path);
      system.writeEntry(entry.path, entry);
    }
  });
}
