import { dirname, join, relative, resolve } from 'node:path';
import { joinPath, leadsOutside, toSlashes } from '../../files/paths.js';
import { type SourceTree, statOf } from '../../files/source-tree.js';
import { parseJson, readText } from '../../files/text.js';
import { PkgsetupError } from '../../project/errors.js';
import { isRecord, type JsonObject } from '../../project/project.js';
import { findInstalled, readPackageJson } from '../read/node-modules.js';
import { formatPackageJson, textsIn } from '../read/package-json.js';

const FOLDER_OPTIONS = ['baseUrl', 'rootDir', 'outDir', 'declarationDir'];
const SCOPE_KEYS = ['files', 'include', 'exclude'] as const;

/** The project's tsconfig.json with all that it extends. Paths in it start at the project folder. */
export interface Tsconfig {
  options: JsonObject;
  /** Which files it compiles. */
  scope: Partial<Record<(typeof SCOPE_KEYS)[number], string[]>>;
  /** The project's files that it was read from. */
  files: string[];
  /** Whether it extends a file that is not the project's own. */
  borrows: boolean;
  /** What it extends that was not found. */
  missing: string[];
}

/** JSON with comments and trailing commas. Line numbers survive for the error. */
function readJsonc(file: string, name: string): JsonObject {
  const text = (readText(file, name) ?? '')
    .replace(
      /("(?:\\.|[^"\\])*")|\/\/.*|\/\*[\s\S]*?\*\//g,
      (all, kept?: string) => kept ?? all.replace(/./g, ''),
    )
    .replace(/("(?:\\.|[^"\\])*")|,(?=\s*[}\]])/g, '$1');
  const json = text.trim() === '' ? {} : parseJson(text, name);
  return isRecord(json) ? (json as JsonObject) : {};
}

function findBase(folder: string, name: string): string | undefined {
  const locate = (path: string): string | undefined =>
    /^[./]/.test(name) ? resolve(folder, path) : findInstalled(folder, path);
  const base = locate(name);
  const own = base && statOf(base)?.isDirectory() ? readPackageJson(base) : undefined;
  const named = textsIn([own?.tsconfig, own?.exports]).filter((path) => path.endsWith('.json'));
  return [name, `${name}.json`, `${name}/tsconfig.json`, ...named.map((path) => `${name}/${path}`)]
    .map(locate)
    .find((path) => path && statOf(path)?.isFile());
}

export function readTsconfig(root: string, configName = 'tsconfig.json'): Tsconfig | undefined {
  if (!statOf(join(root, configName))?.isFile()) return undefined;
  const config: Tsconfig = { options: {}, scope: {}, files: [], borrows: false, missing: [] };
  const fromRoot = (folder: string, path: string): string =>
    toSlashes(
      relative(
        root,
        resolve(
          folder,
          path.replace(/^\$\{configDir\}/, () => root),
        ),
      ),
    );
  let pathsFolder = root;
  const read = (file: string, trail: readonly string[]): void => {
    const name = fromRoot(root, file);
    if (trail.includes(file))
      throw new PkgsetupError('config', 'it extends itself', { file: name, hint: "Correct 'extends'." });
    if (leadsOutside(name) || name.split('/').includes('node_modules')) config.borrows = true;
    else config.files.push(name);
    const json = readJsonc(file, name);
    for (const base of textsIn(json.extends)) {
      const found = findBase(dirname(file), base);
      if (found) read(found, [...trail, file]);
      else config.missing.push(base);
    }
    for (const key of SCOPE_KEYS) {
      if (Array.isArray(json[key]))
        config.scope[key] = textsIn(json[key]).map((path) => fromRoot(dirname(file), path) || '.');
    }
    for (const [key, value] of Object.entries(isRecord(json.compilerOptions) ? json.compilerOptions : {})) {
      const isFolder = FOLDER_OPTIONS.includes(key) && typeof value === 'string';
      if (value === null) delete config.options[key];
      else config.options[key] = isFolder ? joinPath(fromRoot(dirname(file), value)) || '.' : value;
      if (key === 'paths') pathsFolder = dirname(file);
    }
  };
  read(join(root, configName), []);
  const { paths, baseUrl } = config.options;
  if (isRecord(paths)) {
    const folder = typeof baseUrl === 'string' ? join(root, baseUrl) : pathsFolder;
    const pairs = Object.entries(paths).map(([alias, targets]) => [
      alias,
      textsIn(targets).map((target) => `./${fromRoot(folder, target)}`),
    ]);
    config.options.paths = Object.fromEntries(pairs);
  }
  return config;
}

/** The tsconfig.*.json beside it, by name. They serve other tools, so a broken one does not stop a build. */
function otherTsconfigs(tree: SourceTree): Map<string, Tsconfig> {
  const configs = new Map<string, Tsconfig>();
  for (const name of tree.glob('tsconfig?*.json')) {
    try {
      configs.set(name, readTsconfig(tree.root, name) as Tsconfig);
    } catch (error) {
      if (!(error instanceof PkgsetupError)) throw error;
    }
  }
  return configs;
}

/** The config that the package is compiled with, and all of them, the one that chooses the sources first. */
export function projectTsconfigs(tree: SourceTree): { tsconfig?: Tsconfig; configs: Tsconfig[] } {
  const root = readTsconfig(tree.root);
  const others = otherTsconfigs(tree);
  // With `files: []`, tsconfig.json only refers to the others.
  const isEmpty = root?.scope.files?.length === 0 && !root.scope.include?.length;
  const [build] = (isEmpty ? ['build', 'lib', 'app', 'src'] : ['build']).flatMap(
    (name) => others.get(`tsconfig.${name}.json`) ?? [],
  );
  const target = build?.options.target;
  const own = root && target ? { ...root, options: { ...root.options, target } } : root;
  return {
    tsconfig: (isEmpty && build) || own,
    configs: [build ?? [], root ?? [], [...others.values()]].flat(),
  };
}

/** For an sdist, which holds only the project's files: a tsconfig.json that extends nothing, if one is needed. */
export function selfContainedTsconfig(root: string): string | undefined {
  const config = readTsconfig(root);
  if (!config?.borrows) return undefined;
  const { extends: _, ...own } = readJsonc(join(root, 'tsconfig.json'), 'tsconfig.json');
  const options = { ...config.options };
  if (isRecord(options.paths) && typeof options.baseUrl === 'string') {
    const base = join(root, options.baseUrl);
    const fromBase = (target: string): string => `./${toSlashes(relative(base, join(root, target)))}`;
    const pairs = Object.entries(options.paths).map(([alias, targets]) => [
      alias,
      textsIn(targets).map(fromBase),
    ]);
    options.paths = Object.fromEntries(pairs);
  }
  return formatPackageJson({ ...own, ...config.scope, compilerOptions: options });
}
