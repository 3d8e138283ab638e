import { FileSet } from '../../files/file-set.js';
import { escapeGlob } from '../../files/glob.js';
import { missingPackage, packageData, packageFolder } from '../../files/package-data.js';
import { below, joinPath, nameOf } from '../../files/paths.js';
import type { SourceTree } from '../../files/source-tree.js';
import { badValue } from '../../project/origin.js';
import type { Project } from '../../project/project.js';

function partsOf(dottedName: string): string[] {
  return dottedName.split(/[./]/).filter(Boolean);
}

/** The source of each module and data file, by its path in site-packages. */
export function librarySources(project: Project, tree: SourceTree): Map<string, string> {
  const sources = new Map<string, string>();
  for (const name of project.modules ?? []) {
    const parts = partsOf(name);
    const parents = parts.slice(0, -1);
    const folder = packageFolder(project, parents, '.');
    const source = joinPath(folder, `${parts.at(-1)}.py`);
    if (!tree.isFile(source)) {
      const hint = name.endsWith('.py')
        ? "List a module without its '.py'."
        : 'Correct the name, or say where it is with packageDir.';
      throw badValue(
        project.origins.modules,
        `the file '${source}' of module '${name}' does not exist`,
        hint,
      );
    }
    sources.set(`${parts.join('/')}.py`, source);
    const init = joinPath(folder, '__init__.py');
    if (parents.length > 0 && tree.isFile(init)) sources.set(joinPath(...parents, '__init__.py'), init);
  }

  const folders = new Map(
    (project.packages ?? []).map((name) => [name, packageFolder(project, partsOf(name), '.')]),
  );
  for (const [name, folder] of folders)
    if (!tree.isFolder(folder)) throw missingPackage(project, name, folder);
  const data = packageData(project, tree, folders);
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
    files.add(tree.entry(source, path));
  }
  return files;
}
