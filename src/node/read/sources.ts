import { escapeGlob, Glob } from '../../files/glob.js';
import { VERSION_CONTROL } from '../../files/manifest-template.js';
import { missingPackage, packageData, packageFolder } from '../../files/package-data.js';
import { below, joinPath, leadsOutside, nameOf, parentOf } from '../../files/paths.js';
import type { SourceTree } from '../../files/source-tree.js';
import { lenientText } from '../../files/text.js';
import { badValue } from '../../project/origin.js';
import type { Project } from '../../project/project.js';
import { isTypeScript } from '../typescript/compiled-names.js';
import { textsIn } from './package-json.js';

/** TypeScript first: a .js file beside its .ts file is old compiler output. */
const MODULE_SUFFIXES = ['.ts', '.mts', '.cts', '.tsx', '.js', '.mjs', '.cjs'];
const CODE_FILE = /\.([cm]?[jt]s|[jt]sx|json)$/;

export interface NodeSources {
  /** Each source's path in the project, by its path in the package before any compiling. */
  code: Map<string, string>;
  data: Map<string, string>;
}

function partsOf(name: string): string[] {
  return joinPath(name).split('/').filter(Boolean);
}

/** Whether package.json chooses the files, as it does for `npm pack`. */
export function usesNpmSelection(project: Project): boolean {
  // A description that names TypeScript as the entry wants it compiled, which npm would not do.
  const namesTypeScript = (['main', 'bin', 'exports'] as const).some(
    (key) => project.origins[key]?.source !== 'manifest' && textsIn(project[key]).some(isTypeScript),
  );
  return project.packageJson !== undefined && !project.modules && !project.packages && !namesTypeScript;
}

export function isUnpackedSdist(project: Project, tree: SourceTree): boolean {
  const text = tree.isFile('PKG-INFO') ? lenientText(tree.entry('PKG-INFO').content, 'PKG-INFO') : '';
  return text.startsWith('Metadata-Version:') && text.includes(`\nName: ${project.name}\n`);
}

/** Each listed package's folder in the project, by its name. */
export function packageFolders(project: Project): Map<string, string> {
  return new Map((project.packages ?? []).map((name) => [name, packageFolder(project, partsOf(name), '/')]));
}

/** Tells the files of a package that `excludePackageData` matches. */
export function exclusionIn(project: Project, name: string, folder: string): (path: string) => boolean {
  const globs = [name, '', '*']
    .flatMap((key) => project.excludePackageData?.[key] ?? [])
    .map((pattern) => new Glob(joinPath(escapeGlob(folder), pattern.replace(/^\*(?!\*)/, '**/*'))));
  return (path) => globs.some((glob) => glob.matches(path));
}

/** The files that `modules`, `packages` and `packageData` select. */
export function listedSources(project: Project, tree: SourceTree): NodeSources {
  const code = new Map<string, string>();
  for (const name of project.modules ?? []) {
    const path = joinPath(name);
    const base = joinPath(packageFolder(project, partsOf(parentOf(path)), '/'), nameOf(path));
    const suffix = [...MODULE_SUFFIXES, ...(CODE_FILE.test(path) ? [''] : [])].find((end) =>
      tree.isFile(base + end),
    );
    if (suffix === undefined || leadsOutside(path)) {
      const problem = `module '${name}' has no file: none of ${base}.{js,mjs,cjs,ts,mts,cts,py} exists`;
      throw badValue(
        project.origins.modules,
        problem,
        'Correct the name, or say where it is with packageDir.',
      );
    }
    code.set(path + suffix, base + suffix);
  }

  const folders = packageFolders(project);
  for (const [name, folder] of folders) {
    if (!tree.isFolder(folder) || leadsOutside(joinPath(name))) throw missingPackage(project, name, folder);
    const found = tree.glob(joinPath(escapeGlob(folder), '**'), {
      dot: false,
      skip: (item) => item.name === 'node_modules' || VERSION_CONTROL.has(item.name),
    });
    const isExcluded = exclusionIn(project, name, folder);
    for (const source of found.filter((path) => !isExcluded(path))) {
      const isTooling = source === 'package-lock.json' || source.startsWith('setup.config.');
      if (CODE_FILE.test(source) && !isTooling) code.set(joinPath(name, below(folder, source) ?? ''), source);
    }
  }

  // A project of single modules has no package to hang its data on, so '' is then the module folder.
  if (folders.size === 0) folders.set('', packageFolder(project, [], '/'));
  const data = new Map<string, string>();
  for (const [name, files] of packageData(project, tree, folders)) {
    for (const source of files) {
      const inside = below(folders.get(name) ?? '', source);
      data.set(inside === undefined ? source : joinPath(name, inside), source);
    }
  }
  return { code, data };
}
