import { normalName } from '../../../config/config-file.js';
import type { Layer } from '../../../config/keys.js';
import type { OptionSetting } from '../../../config/settings.js';
import { unquote, withoutComments } from '../../../config/text-values.js';
import type { Listings } from '../../../files/listings.js';
import { packageFolder } from '../../../files/package-data.js';
import { below, joinPath } from '../../../files/paths.js';
import type { Selection } from '../../../files/selection.js';
import { SourceTree } from '../../../files/source-tree.js';
import type { Project } from '../../../project/project.js';
import { eggInfoFolder } from '../../metadata/egg-info.js';
import { fileStem } from '../../metadata/names.js';

const STAGED = /^(lib|(lib|temp|bdist|scripts)[.-].*)$/;
const ARTIFACT = /\.(whl|egg|zip|tar(\.\w+)?|deb|rpm|exe)$/;

/** What setuptools prunes beside build/. The last is where it stages an sdist. */
export function prunedFolders(project: Project): string[] {
  return ['.tox', '.nox', '.venv', fileStem(project)];
}

export function dropEggInfo(files: Selection, project: Project): void {
  const folder = eggInfoFolder(project);
  for (const path of files)
    if (below(folder, path) !== undefined) files.exclude(path, { text: 'the .egg-info is written anew' });
}

/** The folders that builds may have used: the usual one, and each `build_base` among the options. */
export function buildFolders(settings: readonly OptionSetting[]): string[] {
  const named = settings
    .filter(({ section, name }) => section === 'build' && /^build_?base$/.test(normalName(name)))
    .map(({ value, isIniText }) =>
      joinPath(isIniText ? unquote(withoutComments(String(value))) : String(value)),
    );
  return ['build', ...named.filter(Boolean)];
}

/** Whether `folder` is `top` or lies in it, and holds only the `output` that builds write there. */
function isOutput(tree: SourceTree, folder: string, top: string, output: RegExp): boolean {
  const inner = below(top, `${folder}/`)?.split('/')[0];
  if (inner === undefined || !tree.isFolder(folder) || tree.isFile(`${top}/__init__.py`)) return false;
  return inner
    ? output.test(inner)
    : tree.list(top).every(({ name }) => name[0] === '.' || output.test(name));
}

/** A search for namespace packages also finds build/ and dist/, and so the copies of modules that are long gone. */
export function dropBuildOutput(
  listings: Listings,
  builds: readonly string[],
  layer: Layer,
  described: Layer,
): void {
  if (!layer.packages) return;
  const tree = new SourceTree(listings.root, { warn: () => {}, listings });
  const packageDir = described.packageDir?.value as Record<string, string> | undefined;
  const value = (layer.packages.value as string[]).filter((name) => {
    const parts = name.split('.');
    const folder = packageFolder({ packageDir }, parts, '.');
    // A package that `package_dir` puts there is generated code, and is meant.
    if (folder !== parts.join('/')) return true;
    return (
      !isOutput(tree, folder, 'dist', ARTIFACT) && !builds.some((top) => isOutput(tree, folder, top, STAGED))
    );
  });
  layer.packages = { ...layer.packages, value };
}
