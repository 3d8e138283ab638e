import { join } from 'node:path';
import { joinPath, leadsOutside } from '../../../files/paths.js';
import type { SourceTree } from '../../../files/source-tree.js';
import { readText } from '../../../files/text.js';
import type { Project } from '../../../project/project.js';
import { eggInfoFolder } from '../../metadata/egg-info.js';

/**
 * The files that an unpacked sdist was made with. Some may be gone. A plug-in may have chosen them, so no rule need name them.
 * In a working tree the list would only bring back what the rules no longer ask for.
 */
export function recordedSources(project: Project, tree: SourceTree): string[] {
  if (!project.setuptools || !tree.isFile('PKG-INFO')) return [];
  const folder = eggInfoFolder(project);
  const list = `${folder}/SOURCES.txt`;
  const lines = (readText(join(tree.root, list), list) ?? '').split('\n');
  return lines
    .map((line) => (line.includes('./') ? joinPath(line) : line))
    .filter((path) => !leadsOutside(path) && !path.startsWith(`${folder}/`));
}
