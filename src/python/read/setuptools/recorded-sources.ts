import { join } from 'node:path';
import { joinPath, leadsOutside } from '../../../files/paths.js';
import { Selection } from '../../../files/selection.js';
import type { SourceTree } from '../../../files/source-tree.js';
import { readText } from '../../../files/text.js';
import type { Project } from '../../../project/project.js';
import { eggInfoFolder } from '../../metadata/egg-info.js';

const FOUND = Symbol('found files');

/** The project, with the files that a plug-in has found for its sdist. */
export function withFoundFiles(project: Project, found: Selection): Project {
  return { ...project, [FOUND]: found } as Project;
}

/**
 * The files that an unpacked sdist was made with. Some may be gone. A plug-in may have chosen them, so no rule need name them.
 * In a working tree the list would only bring back what the rules no longer ask for.
 */
function recordedSources(project: Project, tree: SourceTree): string[] {
  if (!project.setuptools || !tree.isFile('PKG-INFO')) return [];
  const folder = eggInfoFolder(project);
  const list = `${folder}/SOURCES.txt`;
  const lines = (readText(join(tree.root, list), list) ?? '').split('\n');
  return lines
    .map((line) => (line.includes('./') ? joinPath(line) : line))
    .filter((path) => !leadsOutside(path) && !path.startsWith(`${folder}/`));
}

/** The files that a plug-in finds, or else those that it once found. */
export function foundSources(project: Project, tree: SourceTree): Selection {
  const found = (project as Project & { [FOUND]?: Selection })[FOUND];
  if (found?.paths().length) return found;
  const recorded = recordedSources(project, tree).filter((path) => tree.isFile(path));
  return new Selection().includeAll(recorded, { text: "the unpacked sdist's SOURCES.txt" });
}
