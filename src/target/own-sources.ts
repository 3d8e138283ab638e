import type { FileSet } from '../files/file-set.js';
import { realPathOf } from '../files/real-path.js';
import { PkgsetupError } from '../project/errors.js';
import { type InstallTarget, isBelow } from './install-target.js';

/** Refuses to put a file where one of the sources is: the record would claim it, and an uninstall remove it. */
export function checkSourcesAreSpared(
  built: readonly FileSet[],
  files: FileSet,
  target: InstallTarget,
): void {
  const sources = new Set(
    built.flatMap((part) => [...part].flatMap(({ link, content }) => link ?? content.source ?? [])),
  );
  if (sources.size === 0) return;
  const linked = target.folders
    .map((folder) => ({ folder, real: realPathOf(folder) }))
    .filter(({ folder, real }) => folder !== real);
  for (const entry of files) {
    const path = target.locate(entry.path);
    const isSource =
      sources.has(path) ||
      linked.some(
        ({ folder, real }) => isBelow(folder, path) && sources.has(real + path.slice(folder.length)),
      );
    if (!isSource) continue;
    throw new PkgsetupError('conflict', "the install would take the place of the project's own file", {
      file: path,
      hint: 'Install into a folder that holds none of the sources.',
    });
  }
}
