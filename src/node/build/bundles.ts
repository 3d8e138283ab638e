import { joinPath, nameOf } from '../../files/paths.js';
import type { SourceTree } from '../../files/source-tree.js';
import { scanText } from '../../files/text.js';
import { isRecord, type JsonObject } from '../../project/project.js';
import { textsIn } from '../read/package-json.js';
import { isTypeScript } from '../typescript/compiled-names.js';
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

function sameCode(value: unknown): string[] {
  if (!isRecord(value)) return Array.isArray(value) ? value.flatMap(sameCode) : textsIn(value);
  return SAME_CODE.flatMap((condition) => sameCode(value[condition]));
}

/** The paths that are builds of one module: first those of the package itself, then those of each subpath. */
function buildsOfEachModule(json: JsonObject): string[][] {
  const exports = isRecord(json.exports) ? json.exports : {};
  const subpaths = Object.keys(exports).filter((key) => key.startsWith('./'));
  const fields = textsIn(['main', ...MODULE_FIELDS, 'types', 'typings'].map((field) => json[field]));
  const whole = [...fields, ...sameCode(exports['.'] ?? json.exports)];
  return [whole, ...subpaths.map((key) => sameCode(exports[key]))].map((paths) =>
    paths.map((path) => joinPath(path)),
  );
}

/** For each of `targets` in the output folder that no source is named like: the source that it is a bundle of. */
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
  ].flatMap(([, key, path]) => typed(path).map((source) => ({ key, source })));
  const only = (sources: string[]): string[] => (new Set(sources).size === 1 ? sources : []);
  const letters = (text: string): string => nameOf(text).replace(/[\W_]/g, '').toLowerCase();
  const modules = buildsOfEachModule(json);
  const commands = textsIn(json.bin).map((path) => joinPath(path));
  const sourceOf = (target: string): string | undefined => {
    const stem = target.replace(CODE_SUFFIX, '').replace(BUNDLE_MARK, '').replace(FORMAT_MARK, '');
    const builds = modules.find((paths) => paths.includes(target));
    const isWhole = builds === modules[0];
    const isNamesake = [letters(String(json.name)), 'bundle'].includes(letters(stem));
    const namesakes = inputs.filter(({ source }) => nameOf(source.replace(CODE_SUFFIX, '')) === nameOf(stem));
    return [
      ...inputs.filter(({ key }) => key && stem.endsWith(`/${key}`)).map(({ source }) => source),
      ...typed(`${stem}.js`),
      ...only(namesakes.map(({ source }) => source)),
      ...(isWhole ? typed(textsIn(json.source)[0]) : []),
      ...(builds ?? []).flatMap((path) => typed(path.replace(/\.d\.([cm]?)ts$/, '.$1js'))),
      ...(isWhole || commands.includes(target) ? only(inputs.map(({ source }) => source)) : []),
      ...(isWhole && isNamesake ? typed('index') : []),
    ][0];
  };
  const untraced = targets.filter(
    (path) => /^[^*]+\.[cm]?[jt]s$/.test(path) && index.isOutput(path) && index.named(path) === undefined,
  );
  return Object.fromEntries(
    untraced.flatMap((path) => textsIn(sourceOf(path)).map((source) => [path, source])),
  );
}
