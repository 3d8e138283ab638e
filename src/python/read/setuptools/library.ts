import { posix } from 'node:path';
import { nativeSourceFiles } from '../../../compile/sources.js';
import { swigWrappers } from '../../../compile/swig.js';
import { FILE_MODE, FileSet } from '../../../files/file-set.js';
import { escapeGlob } from '../../../files/glob.js';
import { missingPackage, packageData, packageFolder } from '../../../files/package-data.js';
import { below, joinPath, nameOf, parentOf } from '../../../files/paths.js';
import { Selection } from '../../../files/selection.js';
import type { SourceTree } from '../../../files/source-tree.js';
import { findReadme, licenseFiles, listedSources } from '../../../files/standard-files.js';
import { badValue } from '../../../project/origin.js';
import type { Project } from '../../../project/project.js';
import type { ChosenFiles } from '../backend.js';
import { dropEggInfo, prunedFolders } from './leftovers.js';
import { foundSources } from './recorded-sources.js';

const CUSTOMARY_TESTS = ['test/test*.py', 'tests/test*.py'];
const TYPING_FILES = ['*.pyi', 'py.typed'];

function partsOf(dottedName: string): string[] {
  return dottedName.split(/[./]/).filter(Boolean);
}

export const CONFIG_FILES = ['setup.py', 'setup.cfg', 'pyproject.toml'];

/** The files that the description takes text from, which no rule of MANIFEST.in removes. */
export function referencedFiles({ configFiles }: Project): string[] {
  return configFiles.filter((path) => !CONFIG_FILES.includes(path));
}

/** The folder of each package, and the data files in it. */
export function packageContents(
  project: Project,
  tree: SourceTree,
): { folders: Map<string, string>; data: Map<string, Selection> } {
  const folders = new Map(
    (project.packages ?? []).map((name) => [name, packageFolder(project, partsOf(name), '.')]),
  );
  for (const [name, folder] of folders)
    if (!tree.isFolder(folder)) throw missingPackage(project, name, folder);
  const sources = (): string[] =>
    project.setuptools
      ? [
          ...project.configFiles,
          ...listedSources(project, tree),
          ...nativeSourceFiles(project, tree),
          ...foundSources(project, tree),
        ].filter((path) => path !== 'setup.py')
      : [];
  const kept = (): string[] =>
    project.setuptools ? [...licenseFiles(project, tree), ...referencedFiles(project)] : [];
  const pruned = project.setuptools && ['build', 'dist', ...prunedFolders(project)];
  const rules = {
    implicit: TYPING_FILES,
    sources,
    kept,
    pruned,
    isLenient: project.setuptools !== undefined,
  };
  const data = packageData(project, tree, folders, rules);
  if (project.setuptools) for (const files of data.values()) dropEggInfo(files, project);
  return { folders, data };
}

/** The modules and data files, by their paths in site-packages. */
function selectLibrary(project: Project, tree: SourceTree): Selection {
  const selection = new Selection();
  // build_ext makes these.
  const generated = new Set(swigWrappers(project, tree));
  for (const name of project.modules ?? []) {
    const parts = partsOf(name);
    const parents = parts.slice(0, -1);
    const folder = packageFolder(project, parents, '.');
    const source = joinPath(folder, `${parts.at(-1)}.py`);
    if (!tree.isFile(source) && !generated.has(`${parts.join('/')}.py`)) {
      const problem = `the file '${source}' of module '${name}' does not exist`;
      const hint = name.endsWith('.py')
        ? "List a module without its '.py'."
        : 'Correct the name, or say where it is with packageDir.';
      throw badValue(project.origins.modules, problem, hint);
    }
    const rule = { text: name, origin: project.origins.modules };
    selection.include(source, rule, `${parts.join('/')}.py`);
    const init = joinPath(folder, '__init__.py');
    if (parents.length > 0 && tree.isFile(init))
      selection.include(init, rule, joinPath(...parents, '__init__.py'));
  }

  const { folders, data } = packageContents(project, tree);
  for (const [name, folder] of folders) {
    const target = partsOf(name)
      .map((part) => `${part}/`)
      .join('');
    const listed = { text: name, origin: project.origins.packages };
    for (const source of tree.glob(joinPath(escapeGlob(folder), '*.py'), { dot: false })) {
      if (source !== 'setup.py') selection.include(source, listed, target + nameOf(source));
    }
    for (const [source, { rule }] of data.get(name)?.choices() ?? []) {
      const inside = below(folder, source);
      selection.include(
        source,
        rule,
        inside ? target + inside : joinPath(target, posix.relative(folder, source)),
      );
    }
  }
  for (const path of generated)
    selection.exclude(path, { text: 'SWIG writes it', origin: project.origins.extModules });
  return selection;
}

/** The modules and package data that the description lists, by their paths in the project. */
export function listedLibrary(project: Project, tree: SourceTree): Selection {
  const selection = new Selection();
  // The data that `includePackageData` adds is what MANIFEST.in is about to select anyway.
  for (const [, { source, rule }] of selectLibrary({ ...project, includePackageData: false }, tree).choices())
    selection.include(source as string, rule);
  return selection;
}

/** Adds what an sdist holds by default beside the library: the customary files, and those that it had before. */
export function addCustomarySources(selection: Selection, project: Project, tree: SourceTree): Selection {
  const readme = project.setuptools && project.readme && findReadme({}, tree);
  if (readme) selection.include(readme, { text: 'the readme' });
  for (const [path, { rule }] of foundSources(project, tree).choices()) selection.include(path, rule);
  for (const text of CUSTOMARY_TESTS) selection.includeAll(tree.glob(text), { text });
  return selection;
}

export function setuptoolsLibrary(project: Project, tree: SourceTree): ChosenFiles {
  const selection = selectLibrary(project, tree);
  const files = new FileSet();
  for (const [path, { source = path }] of selection.choices()) {
    if (path.startsWith('../')) {
      const problem = `'${source}' would be installed outside site-packages`;
      throw badValue(
        project.origins.packageData,
        problem,
        'Move it into a package, or list it under dataFiles.',
      );
    }
    const entry = tree.entry(source, path);
    // As in setuptools, data keeps its mode, and a module is never executable.
    const isModule =
      entry.mode !== FILE_MODE &&
      path.endsWith('.py') &&
      (!path.includes('/') || project.packages?.includes(parentOf(path).replaceAll('/', '.')));
    files.add(isModule ? { ...entry, mode: FILE_MODE } : entry);
  }
  return { files, selection };
}
