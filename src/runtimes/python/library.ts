import { nativeSourceFiles } from '../../compile/sources.js';
import { swigWrappers } from '../../compile/swig.js';
import { FILE_MODE, FileSet } from '../../files/file-set.js';
import { escapeGlob } from '../../files/glob.js';
import { missingPackage, packageData, packageFolder } from '../../files/package-data.js';
import { below, joinPath, nameOf, parentOf } from '../../files/paths.js';
import type { SourceTree } from '../../files/source-tree.js';
import { licenseFiles, listedSources } from '../../files/standard-files.js';
import { badValue } from '../../project/origin.js';
import type { Project } from '../../project/project.js';
import { recordedSources } from './recorded-sources.js';

const TYPING_FILES = ['*.pyi', 'py.typed'];

function partsOf(dottedName: string): string[] {
  return dottedName.split(/[./]/).filter(Boolean);
}

/** The folder of each package, and the data files in it. */
export function packageContents(
  project: Project,
  tree: SourceTree,
): { folders: Map<string, string>; data: Map<string, string[]> } {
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
          ...licenseFiles(project, tree),
          ...recordedSources(project, tree),
        ].filter((path) => path !== 'setup.py')
      : [];
  return { folders, data: packageData(project, tree, folders, { implicit: TYPING_FILES, sources }) };
}

/** The source of each module and data file, by its path in site-packages. */
export function librarySources(project: Project, tree: SourceTree): Map<string, string> {
  const sources = new Map<string, string>();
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
    sources.set(`${parts.join('/')}.py`, source);
    const init = joinPath(folder, '__init__.py');
    if (parents.length > 0 && tree.isFile(init)) sources.set(joinPath(...parents, '__init__.py'), init);
  }

  const { folders, data } = packageContents(project, tree);
  for (const [name, folder] of folders) {
    const target = partsOf(name)
      .map((part) => `${part}/`)
      .join('');
    for (const source of tree.glob(joinPath(escapeGlob(folder), '*.py'), { dot: false })) {
      if (source !== 'setup.py') sources.set(target + nameOf(source), source);
    }
    for (const source of data.get(name) ?? []) {
      const inside = below(folder, source);
      sources.set(
        inside ? target + inside : joinPath(target, '../'.repeat(partsOf(folder).length), source),
        source,
      );
    }
  }
  for (const path of generated) sources.delete(path);
  return sources;
}

export function pythonLibrary(project: Project, tree: SourceTree): FileSet {
  const files = new FileSet();
  for (const [path, source] of librarySources(project, tree)) {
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
  return files;
}
