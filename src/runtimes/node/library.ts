import { FileSet } from '../../files/file-set.js';
import { leadsOutside, nameOf } from '../../files/paths.js';
import type { SourceTree } from '../../files/source-tree.js';
import { findReadme, licenseFiles } from '../../files/standard-files.js';
import type { Project } from '../../project/project.js';
import type { RuntimeSetting } from '../runtime.js';
import { compiledName, isTypeScript } from './compiled-names.js';
import { entryTargets, resolveEntries } from './entry-files.js';
import { describedPackageJson, formatPackageJson } from './package-json.js';
import { listedSources, type NodeSources } from './sources.js';
import type { ModuleType } from './typescript.js';

const COMMONJS_SIGNS = /\brequire\s*[(.]|\bmodule\.exports\b|\b__(dir|file)name\b|^export\s*=/m;
const MODULE_SIGNS = /\bimport\.meta\b|^(?:(?:export )?(?:const|let|var) .*= )?await\b/m;

/** The listed sources, and the files that `main`, `bin` and `exports` name outside them. */
export function nodeSources(project: Project, tree: SourceTree): NodeSources {
  const sources = listedSources(project, tree);
  const taken = new Set([...sources.code, ...sources.data].flat().map(compiledName));
  for (const target of entryTargets(project)) {
    const source = [target.replace(/\.([cm]?)js$/, '.$1ts'), target].find((path) => tree.isFile(path));
    if (source && source !== 'package.json' && !taken.has(compiledName(source)))
      sources.code.set(source, source);
  }
  return sources;
}

/** package.json decides. Without a `type` there, the TypeScript sources show which kind they need. */
function moduleTypeOf(project: Project, tree: SourceTree, code: ReadonlyMap<string, string>): ModuleType {
  const declared = project.packageJson?.type;
  if (declared === 'module' || declared === 'commonjs') return declared;
  const anyHas = (suffix: RegExp, signs: RegExp): boolean =>
    [...code.values()].some(
      (source) => suffix.test(source) && signs.test(tree.entry(source).content.bytes().toString()),
    );
  if (anyHas(/\.tsx?$/, MODULE_SIGNS)) return 'module';
  return project.packageJson || anyHas(/\.(tsx?|js)$/, COMMONJS_SIGNS) ? 'commonjs' : 'module';
}

/** The package root: the code, compiled where it is TypeScript, its data, and package.json. */
export async function nodeLibrary(
  setting: RuntimeSetting,
  project: Project,
  tree: SourceTree,
  generated: FileSet,
): Promise<FileSet> {
  const { code, data } = nodeSources(project, tree);
  const json = describedPackageJson(project);
  const files = new FileSet();
  for (const path of [findReadme(project, tree) ?? [], licenseFiles(project, tree)].flat()) {
    files.add(tree.entry(path, leadsOutside(path) ? nameOf(path) : path));
  }
  for (const [path, source] of data) files.add(tree.entry(source, path));
  for (const [path, source] of code) if (!isTypeScript(path)) files.add(tree.entry(source, path));

  const typed = new Map([...code].filter(([path]) => isTypeScript(path)));
  if (typed.size > 0) {
    const [{ compileTypeScript }, { emitDeclarations }] = await Promise.all([
      import('./typescript.js'),
      import('./declarations.js'),
    ]);
    for (const path of typed.keys()) code.delete(compiledName(path));
    const moduleType = moduleTypeOf(project, tree, code);
    if (moduleType === 'module') json.type = moduleType;
    const ambient = [...code.values()].filter((source) => /\.d\.[cm]?ts$/.test(source));
    files.addAll(await compileTypeScript(tree, new Map([...data, ...code]), [...typed.keys()], moduleType));
    files.addAll(await emitDeclarations(setting, tree, typed, ambient));
  }

  const sources = new Map([...data, ...code]);
  resolveEntries(json, {
    project,
    tree,
    files,
    generated,
    sources,
    warn: (text) => setting.reporter.warn(text),
  });
  // The description has chosen the files; a list made for the source tree would drop some when npm packs them.
  delete json.files;
  return files.addData('package.json', formatPackageJson(json));
}
