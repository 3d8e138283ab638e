import type { Run } from '../engine/command.js';
import type { FileSet } from '../files/file-set.js';
import { joinPath } from '../files/paths.js';
import { runnableScript, withPlainText } from '../files/plain-text.js';

/** pip and npm build from an sdist, and read fewer encodings than pkgsetup does. */
export function makeSourcesPortable({ project, tree }: Run, files: FileSet): void {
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
