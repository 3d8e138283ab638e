import { Content } from '../../files/content.js';
import { EXECUTABLE_MODE, type FileSet } from '../../files/file-set.js';
import { below, joinPath, leadsOutside } from '../../files/paths.js';
import type { SourceTree } from '../../files/source-tree.js';
import { renderTemplate } from '../../files/templates.js';
import { badValue } from '../../project/origin.js';
import { isRecord, type Json, type JsonObject, type Project } from '../../project/project.js';
import { checkCommandName, isCommandGroup } from '../command-names.js';
import { compiledName, declarationName } from './compiled-names.js';
import { binMap } from './package-json.js';

const IMPLIED_ENDINGS = ['', '.js', '.mjs', '.cjs', '.json', '/index.js', '/index.mjs', '/index.cjs'];

export interface EntryScope {
  project: Project;
  tree: SourceTree;
  /** The package so far. */
  files: FileSet;
  /** Files that hooks have added. */
  generated: FileSet;
  /** Each source's path in the project, by its path in the package before compiling. */
  sources: ReadonlyMap<string, string>;
  warn(text: string): void;
}

/** Every path that `main`, `bin` and `exports` name. */
export function entryTargets(project: Project): string[] {
  const leaves = (value: unknown): string[] =>
    typeof value === 'string'
      ? [value]
      : typeof value === 'object' && value
        ? Object.values(value).flatMap(leaves)
        : [];
  return leaves([project.main, project.bin, project.exports])
    .map((path) => joinPath(path))
    .filter((path) => !leadsOutside(path));
}

/** Finds the built file for a path that names a source, a built file, or tsc's output for a source. */
function targetFinder({
  project,
  files,
  generated,
  sources,
}: EntryScope): (target: string) => string | undefined {
  const built = new Map<string, string>();
  for (const [path, source] of sources) {
    built.set(compiledName(source), compiledName(path));
    if (files.has(declarationName(path))) built.set(declarationName(source), declarationName(path));
  }
  const addons = (project.extModules ?? []).map(
    ({ name }) => `${joinPath(project.extPackage ?? '', name.replaceAll('.', '/'))}.node`,
  );
  const lookUp = (base: string): string | undefined =>
    IMPLIED_ENDINGS.map((ending) => joinPath(`./${base}${ending}`))
      .map((path) =>
        files.has(path) || generated.has(path) || addons.includes(path) ? path : built.get(path),
      )
      .find(Boolean);
  return (target) => {
    const path = compiledName(joinPath(target));
    const inOutDir = ['dist', 'lib', 'build', 'out'].flatMap((folder) => below(folder, path) ?? []);
    return [path, ...inOutDir.flatMap((rest) => [`src/${rest}`, `source/${rest}`, rest])]
      .map(lookUp)
      .find(Boolean);
  };
}

function makeRunnable(files: FileSet, path: string): void {
  const entry = files.get(path);
  if (!entry) return;
  const bytes = /\.[cm]?js$/.test(path) ? entry.content.bytes() : undefined;
  const lacksShebang = bytes && !bytes.subarray(0, 5).includes('#!');
  const content = lacksShebang
    ? Content.of(Buffer.concat([Buffer.from('#!/usr/bin/env node\n'), bytes]))
    : entry.content;
  files.add({ path, content, mode: EXECUTABLE_MODE });
}

/** Points the entry fields of `json` at the built files, and adds a launcher for each entry point. */
export function resolveEntries(json: JsonObject, scope: EntryScope): void {
  const { project, files } = scope;
  const find = targetFinder(scope);
  const required = (key: 'main' | 'bin' | 'exports' | 'entryPoints', target: string): string => {
    const found = find(target);
    if (found) return found;
    const problem = `'${target}' is not in the package`;
    const error = badValue(
      project.origins[key],
      problem,
      'Correct the path, or list it under modules or packages.',
    );
    if (project.origins[key]?.source !== 'manifest') throw error;
    scope.warn(error.message);
    return joinPath(target);
  };
  const keepSpelling = (target: string, found: string): string =>
    joinPath(target) === found ? target : found;
  const resolveExports = (value: Json): Json => {
    if (Array.isArray(value)) return value.map(resolveExports);
    if (isRecord(value))
      return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, resolveExports(item)]));
    if (typeof value !== 'string' || value.endsWith('/') || value === './package.json') return value;
    if (value.includes('*')) return compiledName(value);
    return `./${/\.d\.[cm]?ts$/.test(value) ? (find(value) ?? joinPath(value)) : required('exports', value)}`;
  };

  const [only, ...others] = [...(project.modules ?? []), ...(project.packages ?? [])];
  const implied =
    files.has('index.js') || json.exports
      ? undefined
      : (find('index') ??
        (only && others.length === 0 ? find(only) : find(project.name.replace(/^@.*\//, ''))));
  if (project.main) json.main = keepSpelling(project.main, required('main', project.main));
  else if (implied) json.main = implied;
  if (json.exports) json.exports = resolveExports(json.exports);
  for (const field of ['types', 'typings', 'module']) {
    const target = json[field];
    if (typeof target === 'string') json[field] = keepSpelling(target, find(target) ?? joinPath(target));
  }

  const bin: Record<string, string> = {};
  for (const [name, target] of Object.entries(binMap(project.name, project.bin))) {
    bin[name] = required('bin', target);
    checkCommandName(name, project.origins.bin);
    makeRunnable(files, bin[name]);
  }
  for (const [group, entries] of Object.entries(project.entryPoints ?? {})) {
    if (!isCommandGroup(group)) {
      throw badValue(
        project.origins.entryPoints,
        `Node has no entry-point group '${group}'`,
        'Use console_scripts.',
      );
    }
    for (const [name, target] of Object.entries(entries)) {
      checkCommandName(name, project.origins.entryPoints);
      const [module = '', exported = 'default'] = target.split(':').map((part) => part.trim());
      const path = find(module.replaceAll('.', '/')) ?? required('entryPoints', module);
      const values = { module: JSON.stringify(`../${encodeURI(path)}`), function: JSON.stringify(exported) };
      bin[name] = `launchers/${name}.mjs`;
      files.addData(bin[name], renderTemplate('launchers/node.txt', values), EXECUTABLE_MODE);
    }
  }
  if (Object.keys(bin).length > 0) json.bin = bin;
}
