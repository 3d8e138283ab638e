import { below, nameOf } from '../../files/paths.js';
import type { SourceTree } from '../../files/source-tree.js';
import type { JsonObject, Project } from '../../project/project.js';
import { npmSelection } from '../read/npm-selection.js';
import { exclusionIn, packageFolders } from '../read/sources.js';
import { isTypeScript } from '../typescript/compiled-names.js';
import { isWithin } from './own-build.js';

const CODE_OR_MAP = /\.([cm]?[jt]s|[jt]sx|json)(\.map)?$/;

/** What package.json's `files` lists, less the `generated` folders and the code that the description chooses. */
export function listedBeside(
  project: Project,
  tree: SourceTree,
  files: JsonObject[string] | undefined,
  known: { generated: readonly string[]; sources: readonly string[] },
  warn: (text: string) => void,
): string[] {
  if (!Array.isArray(files)) return [];
  const packages = [...packageFolders(project)].map(([name, folder]) => ({
    folder,
    isExcluded: exclusionIn(project, name, folder),
  }));
  const sources = new Set(known.sources);
  const compiledFolders = known.sources.filter(isTypeScript).map((path) => path.split('/')[0] as string);
  const isLeftOut = (path: string): boolean =>
    sources.has(path) ||
    path === 'package.json' ||
    nameOf(path).startsWith('setup.config.') ||
    isWithin(known.generated, path) ||
    (isTypeScript(path) && isWithin(compiledFolders, path)) ||
    packages.some(
      ({ folder, isExcluded }) => below(folder, path) && (CODE_OR_MAP.test(path) || isExcluded(path)),
    );
  return npmSelection(tree, { files }, warn)
    .paths()
    .filter((path) => !isLeftOut(path));
}
