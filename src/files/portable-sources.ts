import type { Project } from '../project/project.js';
import type { FileSet } from './file-set.js';
import { joinPath } from './paths.js';
import { runnableScript, withPlainText } from './plain-text.js';
import type { SourceTree } from './source-tree.js';

/** pip and npm build from an sdist, and read fewer encodings than pkgsetup does. */
export function makeSourcesPortable(project: Project, tree: SourceTree, files: FileSet): void {
  const texts = [...project.configFiles, project.readme ?? [], 'MANIFEST.in'].flat();
  const scripts = tree.listed(project.scripts ?? [], project.origins.scripts);
  for (const [paths, convert] of [
    [texts, withPlainText],
    [scripts, runnableScript],
  ] as const) {
    for (const path of paths) {
      const entry = files.get(joinPath(path));
      if (entry) files.add(convert(entry));
    }
  }
}
