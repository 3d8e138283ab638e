import { readdirSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { FileSet } from '../../files/file-set.js';
import { nameOf } from '../../files/paths.js';
import { statOf } from '../../files/source-tree.js';

export function namesIn(folder: string): string[] {
  return statOf(folder)?.isDirectory() ? readdirSync(folder).sort() : [];
}

/**
 * The files at or under each of `paths` in `folder`, without bytecode caches.
 * Links are followed, since distributions link to files that the other machine may lack.
 */
export function diskFiles(
  folder: string,
  paths: Iterable<string>,
  isLeftOut: (path: string) => boolean = () => false,
): FileSet {
  const files = new FileSet();
  const visit = (path: string, above: readonly string[]): void => {
    if (nameOf(path) === '__pycache__' || isLeftOut(path)) return;
    const source = join(folder, path);
    const stats = statOf(source);
    if (stats?.isFile()) files.addFile(path, source);
    if (!stats?.isDirectory()) return;
    const real = realpathSync(source);
    if (above.includes(real)) return;
    for (const name of readdirSync(source)) visit(`${path}/${name}`, [...above, real]);
  };
  for (const path of paths) visit(path, []);
  return files;
}
