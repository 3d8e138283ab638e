import { joinPath, nameOf, parentOf } from '../../files/paths.js';
import type { SourceTree } from '../../files/source-tree.js';
import { scanText } from '../../files/text.js';
import { isRecord, type JsonObject } from '../../project/project.js';
import { textsIn } from '../read/package-json.js';
import { isDeclaration, isTypeScript } from '../typescript/compiled-names.js';
import { CODE_SUFFIX, FORMAT_MARK, type SourceIndex } from '../typescript/source-index.js';
import { MODULE_FIELDS } from './references.js';

const BUNDLERS = /\b(tsup|tsdown|rollup|rolldown|microbundle|unbuild|esbuild|vite|webpack|tsdx|bunchee)\b/;
const BUNDLE_MARK = /([.-](umd|min|iife|global|bundle|browser|production|development|prod|dev))+$/;
/** Under any other condition, such as `browser`, an export may be different code. */
const SAME_CODE = ['import', 'require', 'default', 'module', 'module-sync', 'types'];

/** What the project tells its bundler, as text: a config file is a program, which we don't run. */
export function bundlerSettings(tree: SourceTree, json: JsonObject): string {
  const configs = tree
    .glob('*.config.*')
    .filter((name) => BUNDLERS.test(name) || name.startsWith('build.'))
    .map((name) => `${name}\n${scanText(tree.entry(name).content)}`);
  const scripts = textsIn(json.scripts).filter((line) => BUNDLERS.test(line));
  const fields = Object.keys(json).filter((field) => BUNDLERS.test(field));
  return [...configs, ...scripts, ...fields.map((field) => JSON.stringify(json[field]))].join('\n');
}

function exportsOf(json: JsonObject): JsonObject {
  return isRecord(json.exports) ? json.exports : {};
}

function sameCode(value: unknown): string[] {
  if (!isRecord(value)) return Array.isArray(value) ? value.flatMap(sameCode) : textsIn(value);
  return SAME_CODE.flatMap((condition) => sameCode(value[condition]));
}

/** The paths that are builds of one module: first those of the package itself, then those of each subpath. */
function buildsOfEachModule(json: JsonObject): string[][] {
  const exports = exportsOf(json);
  const subpaths = Object.keys(exports).filter((key) => key.startsWith('./'));
  const fields = textsIn(['main', ...MODULE_FIELDS, 'types', 'typings'].map((field) => json[field]));
  const whole = [...fields, ...sameCode(exports['.'] ?? json.exports)];
  return [whole, ...subpaths.map((key) => sameCode(exports[key]))].map((paths) =>
    paths.map((path) => joinPath(path)),
  );
}

/** For each of `targets` in the output folder whose name does not lead to its source: that source. */
export function bundledSources(
  json: JsonObject,
  settings: string,
  index: SourceIndex,
  targets: readonly string[],
): Record<string, string> {
  const typed = (path: string | undefined): string[] => {
    const source = path === undefined ? undefined : index.named(path);
    return source !== undefined && isTypeScript(source) ? [source] : [];
  };
  // As in `input: 'src/main.ts'` or `entry: { cli: 'src/bin/run.ts' }`.
  const inputs = [
    ...settings.matchAll(/(?:([\w/.-]+)["']?\s*[:=]\s*["']?)?(?<![\w./*-])([\w./-]+\.[cm]?tsx?)\b/g),
  ].flatMap(({ 1: key, 2: path, index: at }) => typed(path).map((source) => ({ key, source, at })));
  const only = (sources: string[]): string[] => (new Set(sources).size === 1 ? sources : []);
  const sourcesOf = (found: typeof inputs): string[] => found.map(({ source }) => source);
  const letters = (text: string): string => nameOf(text).replace(/[\W_]/g, '').toLowerCase();
  const modules = buildsOfEachModule(json);
  const commands = textsIn(json.bin).map((path) => joinPath(path));
  const sourceOf = (target: string): string | undefined => {
    const stem = target.replace(CODE_SUFFIX, '').replace(BUNDLE_MARK, '').replace(FORMAT_MARK, '');
    const builds = modules.find((paths) => paths.includes(target)) ?? [];
    const isWhole = builds === modules[0];
    const keyed = sourcesOf(inputs.filter(({ key }) => key && stem === `${stem.split('/')[0]}/${key}`));
    const siblings = builds.filter((path) => !isDeclaration(path)).flatMap(typed);
    const namesakes = (sources: string[], name: string): string[] =>
      only(sources.filter((source) => nameOf(source.replace(CODE_SUFFIX, '')) === name));
    const traced = index.named(target);
    if (traced !== undefined) {
      // The folder in `dist/types/index.d.ts` is no source's, and the one in `dist/react/index.js` is no format.
      const isSubpath = !isWhole && nameOf(stem) === 'index' && modules[0]?.flatMap(typed).includes(traced);
      const isOwnFolder = isSubpath && Object.hasOwn(exportsOf(json), `./${nameOf(parentOf(stem))}`);
      return [
        ...only(keyed),
        ...(isOwnFolder ? typed(`${parentOf(stem)}.js`) : []),
        ...(isDeclaration(target) && isTypeScript(traced) ? namesakes(siblings, nameOf(stem)) : []),
      ].find((source, at) => at === 0 && source !== traced);
    }
    const isNamesake = [letters(String(json.name)), 'bundle'].includes(letters(stem));
    return [
      ...keyed,
      ...typed(`${stem}.js`),
      ...namesakes(sourcesOf(inputs), nameOf(stem)),
      ...(isWhole ? typed(textsIn(json.source)[0]) : []),
      ...siblings,
      // In a list of builds, each names its input before its output.
      ...sourcesOf(inputs.filter(({ at }) => at < settings.indexOf(target)).slice(-1)),
      ...builds.flatMap(typed),
      ...(isDeclaration(target)
        ? builds.filter((path) => !isDeclaration(path)).flatMap((path) => sourceOf(path) ?? [])
        : []),
      ...(isWhole || (commands.includes(target) && modules.flat().length === 0)
        ? only(sourcesOf(inputs))
        : []),
      ...(isWhole && (isNamesake || settings) ? typed('index') : []),
    ][0];
  };
  const built = targets.filter((path) => /^[^*]+\.[cm]?[jt]s$/.test(path) && index.isOutput(path));
  return Object.fromEntries(built.flatMap((path) => textsIn(sourceOf(path)).map((source) => [path, source])));
}
