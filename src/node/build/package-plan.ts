import { joinPath, leadsOutside, nameOf } from '../../files/paths.js';
import type { SourceTree } from '../../files/source-tree.js';
import { findReadme, licenseFiles } from '../../files/standard-files.js';
import { scanText } from '../../files/text.js';
import { isRecord, type JsonObject, type Project } from '../../project/project.js';
import { binMap, commandsOf, describedPackageJson, textsIn } from '../read/package-json.js';
import { isUnpackedSdist, listedSources } from '../read/sources.js';
import { compiledName, declarationName, isTypeScript, twinName } from '../typescript/compiled-names.js';
import { importCandidates, SourceIndex } from '../typescript/source-index.js';
import { readTsconfig, type Tsconfig } from '../typescript/tsconfig.js';
import { PACK_SCRIPTS } from './lifecycle.js';

export const RELATIVE_IMPORT =
  /((?:\bfrom|\bimport)\s*|\b(?:import|require)\(\s*)(["'])(\.\.?(?:\/[^"'\n]*)?)\2/g;
const INSTALL_SCRIPTS = ['preinstall', 'install', 'postinstall'];

interface Plan {
  json: JsonObject;
  tsconfig?: Tsconfig;
  /** Each source's path in the project, by its path in the package before any compiling. */
  code: Map<string, string>;
  data: Map<string, string>;
  /** The package paths of the files that are there only because package.json leads to them. */
  unlisted: string[];
}

export function textOf(tree: SourceTree, path: string): string {
  return scanText(tree.entry(path).content);
}

/** package.json, less what made sense only in the source tree. */
function shippedPackageJson(project: Project, tree: SourceTree): JsonObject {
  const json = describedPackageJson(project);
  // The description has chosen the files; a list made for the source tree would drop some when npm packs them.
  delete json.files;
  if (isRecord(json.scripts)) {
    // npm runs these when it links or packs the folder, where the tools and sources that they need are gone.
    const kept = Object.entries(json.scripts).filter(
      ([name]) => ![...PACK_SCRIPTS, 'prepublish'].includes(name),
    );
    json.scripts = Object.fromEntries(kept);
  }
  // An sdist's package.json lists the scripts as commands, for npm's sake.
  const scripts = project.scripts ? tree.listed(project.scripts, project.origins.scripts) : [];
  const commands = Object.entries(json.bin ? binMap(project.name, json.bin) : commandsOf(json, tree));
  json.bin = Object.fromEntries(
    commands.filter(([name, path]) => !scripts.includes(path) || name !== nameOf(path)),
  );
  return json;
}

/** The listed sources, and the files outside them that package.json names, with those that they import. */
export function planOf(project: Project, tree: SourceTree): Plan {
  const { code, data } = listedSources(project, tree);
  const json = shippedPackageJson(project, tree);
  const tsconfig = readTsconfig(tree.root);
  const listed = new SourceIndex(new Map([...data, ...code]), tsconfig?.options);
  const isSdist = isUnpackedSdist(project, tree);
  const unlisted: string[] = [];
  const reach = (path: string): void => {
    const source = leadsOutside(path) ? undefined : importCandidates(path).find((name) => tree.isFile(name));
    if (source === undefined || source === 'package.json' || code.has(source) || data.has(source)) return;
    if ([...code.values(), ...data.values()].includes(source)) return;
    // Another compiler's output, or our own in an sdist, gives way to its source.
    const origin = listed.named(source);
    const isOwnOutput = isSdist && origin?.replace(/\.\w+$/, '') === source.replace(/(\.d)?\.\w+$/, '');
    if (origin !== undefined && (listed.isOutput(source) || isOwnOutput)) return;
    if (isSdist && source.startsWith('launchers/')) return;
    code.set(source, source);
    unlisted.push(source);
    if (!/\.[cm]?[jt]sx?$|^[^.]*$/.test(nameOf(source))) return;
    for (const match of textOf(tree, source).matchAll(RELATIVE_IMPORT))
      reach(joinPath(source, '..', match[3] ?? ''));
  };
  const scripts = isRecord(json.scripts) ? json.scripts : {};
  const installWords = textsIn(INSTALL_SCRIPTS.map((name) => scripts[name])).flatMap((line) =>
    line.split(/[\s"';&|]+/),
  );
  const modules = textsIn(project.entryPoints).map((target) => target.split(':')[0]?.trim() ?? '');
  const targets = textsIn([json.main, json.bin, json.exports, json.imports, json.types, json.typings]);
  for (const target of [...targets, ...modules, ...installWords.filter((word) => /\w[./]\w/.test(word))])
    reach(joinPath(target));

  // What lies beside a TypeScript file under the name of its output is an older build.
  const outputs = [...code.keys()].filter(isTypeScript).flatMap((path) => {
    const twins =
      isSdist && promisesBothKinds(json) ? [twinName(path, 'module'), twinName(path, 'commonjs')] : [];
    const names = [compiledName(path), ...twins.flatMap((name) => name ?? [])];
    return isSdist ? [...names, ...names.map(declarationName)] : names;
  });
  for (const path of outputs) code.delete(path);
  return { json, tsconfig, code, data, unlisted: unlisted.filter((path) => code.has(path)) };
}

export function promisesBothKinds(json: JsonObject): boolean {
  const splits = (value: unknown): boolean => {
    if (!isRecord(value)) return false;
    const sides = ['import', 'require', 'default'].map((name) => textsIn(value[name]).at(-1)).filter(Boolean);
    return new Set(sides).size > 1 || Object.values(value).some(splits);
  };
  return splits(json.exports);
}

export function documents(project: Project, tree: SourceTree): string[] {
  const usual = tree
    .list('')
    .filter(({ name, kind }) => kind === 'file' && /^(readme|licen[cs]e)(\.\w+)?$/i.test(name));
  const names = usual
    .map(({ name }) => name)
    .filter((name) => (/^r/i.test(name) ? !project.readme : !project.licenseFiles));
  return [...new Set([findReadme(project, tree) ?? [], licenseFiles(project, tree), names].flat())];
}

/** What an sdist needs in order to build the package again. */
export function nodeSourceFiles(project: Project, tree: SourceTree): string[] {
  const { code, data, tsconfig } = planOf(project, tree);
  const configs = [...tree.glob('tsconfig*.json'), ...(tsconfig?.files ?? [])];
  return [...code.values(), ...data.values(), ...documents(project, tree), ...configs];
}
