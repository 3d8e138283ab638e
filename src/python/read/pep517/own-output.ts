import { join, resolve } from 'node:path';
import type { FileSet } from '../../../files/file-set.js';
import { isInside, nameOf, parentOf } from '../../../files/paths.js';
import { statOf, type TreeItem } from '../../../files/source-tree.js';
import { outputFilter } from '../../../output/filter.js';
import { camelCase } from '../../../project/words.js';
import type { ReadRequest } from '../reader.js';

/** Where this run and earlier ones may have put their output. */
export function outputFolders({ root, settings }: ReadRequest): {
  buildFolders: string[];
  distFolders: string[];
} {
  const given = [...new Set(['build', 'sdist', 'bdist', 'bdist_wheel', ...settings.commandLine])].flatMap(
    (command) => settings.of(command),
  );
  const folders = (option: string, usual: string): string[] =>
    [usual, ...given.filter(({ name }) => camelCase(name) === option).map(({ value }) => String(value))].map(
      (path) => resolve(root, path),
    );
  return { buildFolders: folders('buildBase', 'build'), distFolders: folders('distDir', 'dist') };
}

/** A backend can't know which files pkgsetup wrote into the project, and may have packed them. */
export function withoutOwnOutput(
  request: ReadRequest,
  files: FileSet,
  name: string,
  isWheel = false,
): FileSet {
  const { root } = request;
  const { buildFolders, distFolders } = outputFolders(request);
  const keep = outputFilter(root, {
    buildFolders,
    distFolders,
    project: () => ({ name, runtime: 'python' }),
  });
  const folders = new Map<string, TreeItem[]>();
  for (const { path } of files.unsorted()) {
    const folder = parentOf(path);
    const isGenerated = distFolders.includes(join(root, folder)) && !statOf(join(root, path));
    if (!folders.has(folder)) folders.set(folder, []);
    // Elsewhere a wheel's file only shares its path with ours, as an extension does with its in-place copy.
    const isNamesake =
      isWheel &&
      ![...buildFolders, ...distFolders].some(
        (output) => output !== root && isInside(output, join(root, path)),
      );
    if (!isGenerated && !isNamesake)
      folders.get(folder)?.push({ name: nameOf(path), path, kind: 'file', isLink: false });
  }
  const ours = new Set<string>();
  // A ledger is read before the folders below it.
  for (const folder of [...folders.keys()].sort()) {
    const items = folders.get(folder) ?? [];
    const kept = new Set(keep(folder, items));
    for (const item of items) if (!kept.has(item)) ours.add(item.path);
  }
  return ours.size > 0 ? files.filter(({ path }) => !ours.has(path)) : files;
}
