import { below, joinPath, leadsOutside, nameOf, parentOf } from '../../files/paths.js';
import type { SourceTree } from '../../files/source-tree.js';
import { scanText } from '../../files/text.js';
import { isRecord, type JsonObject } from '../../project/project.js';
import { textsIn } from '../read/package-json.js';
import { compiledName, declarationName, isDeclaration, isTypeScript } from '../typescript/compiled-names.js';
import { inputsOf } from '../typescript/inputs.js';
import {
  importCandidates,
  OUTPUT_FOLDERS,
  type OutputFolder,
  SourceIndex,
} from '../typescript/source-index.js';
import type { Tsconfig } from '../typescript/tsconfig.js';

/** An sdist's package.json has lost `files` and its paths into the output folder, so this field keeps what they said. */
export const LAYOUT_FIELD = 'pkgsetupLayout';

/** Where the project's own build would put its files. */
export type OwnBuild = {
  outputs: OutputFolder[];
  /** The folders that hold nothing written by hand. */
  generated: string[];
  /** The files there that package.json names, or all that are built beside package.json. */
  entries: string[];
};

export type Layout = OwnBuild & {
  /** The files that ship beside the listed sources. */
  files: string[];
  /** The source of each entry that a bundler names otherwise. */
  bundles: Record<string, string>;
};

export function recordedLayout(json: JsonObject): Layout | undefined {
  const record = json[LAYOUT_FIELD];
  if (!isRecord(record) || record.version !== 1) return undefined;
  const inside = (value: unknown): string[] =>
    textsIn(value)
      .map((path) => joinPath(path))
      .filter((path) => !leadsOutside(path));
  const outputs = (Array.isArray(record.outputs) ? record.outputs : []).flatMap((item) => {
    if (!isRecord(item)) return [];
    const [folder, root] = inside([item.folder, item.root]);
    return folder && root !== undefined ? [{ folder, root, onlyTypes: item.onlyTypes === true }] : [];
  });
  return {
    outputs,
    generated: inside(record.generated),
    entries: inside(record.entries),
    files: inside(record.files),
    bundles: Object.fromEntries(
      Object.entries(isRecord(record.bundles) ? record.bundles : {}).flatMap(([path, source]) =>
        inside(source).map((name) => [path, name]),
      ),
    ),
  };
}

export function isWithin(folders: readonly string[], path: string): boolean {
  return folders.some((folder) => path === folder || below(folder, path) !== undefined);
}

function commonFolder(paths: readonly string[]): string {
  let folder = parentOf(paths[0] ?? '');
  while (paths.some((path) => below(folder, path) === undefined)) folder = parentOf(folder);
  return folder;
}

function sourceRoot(tree: SourceTree, config: Tsconfig): string {
  const { rootDir, composite } = config.options;
  return typeof rootDir === 'string' || composite
    ? joinPath(String(rootDir ?? ''))
    : commonFolder(inputsOf(tree, config).filter(isTypeScript));
}

/** What tsc writes beside package.json under `outDir: '.'`, where no folder sets it apart. */
export function outputAtTop(tree: SourceTree, config: Tsconfig | undefined): Set<string> {
  if (config?.options.outDir !== '.' || config.options.noEmit) return new Set();
  const root = sourceRoot(tree, config);
  const { declaration, composite, declarationDir } = config.options;
  const hasTypes = (declaration || composite) && (declarationDir ?? '.') === '.';
  const names = inputsOf(tree, config)
    .filter(isTypeScript)
    .flatMap((source) => (root && below(root, source)) || [])
    .flatMap((rest) => [compiledName(rest), ...(hasTypes ? [declarationName(rest)] : [])]);
  return new Set(names.flatMap((name) => [name, `${name}.map`]));
}

function declaredOutputs(tree: SourceTree, config: Tsconfig): OutputFolder[] {
  const { outDir, declarationDir, emitDeclarationOnly } = config.options;
  const folders = textsIn([outDir, declarationDir]).filter((path) => path !== '.' && !leadsOutside(path));
  if (folders.length === 0) return [];
  const root = sourceRoot(tree, config);
  const onlyTypes = (folder: string): boolean => folder !== outDir || emitDeclarationOnly === true;
  return leadsOutside(root) ? [] : folders.map((folder) => ({ folder, root, onlyTypes: onlyTypes(folder) }));
}

/** `dist/esm/a/b.js` from `src/a/b.ts` shows that `dist/esm` is built from `src`. */
function shownOutput(target: string, source: string): OutputFolder[] {
  const names = [compiledName(source), declarationName(source)].map(nameOf);
  if (!names.includes(nameOf(target))) return [];
  let [folder, root] = [parentOf(target), parentOf(source)];
  while (folder.includes('/') && nameOf(folder) === nameOf(root))
    [folder, root] = [parentOf(folder), parentOf(root)];
  return [{ folder, root, onlyTypes: isDeclaration(target) }];
}

/** Reads it from the tsconfig files, and from the `targets` that package.json names. */
export function ownBuildOf(
  tree: SourceTree,
  sources: ReadonlyMap<string, string>,
  configs: readonly Tsconfig[],
  targets: readonly string[],
): OwnBuild {
  const declared = configs.flatMap((config) => declaredOutputs(tree, config));
  const index = new SourceIndex(sources, configs[0]?.options, declared);
  const traced = targets.flatMap((target) => {
    const source = index.isOutput(target) ? sources.get(index.named(target) ?? '') : undefined;
    return source && !below(target.split('/')[0] as string, source) ? [{ target, source }] : [];
  });
  const certain = [...declared.map(({ folder }) => folder), 'dist'];
  const isBuiltElsewhere = declared.length > 0 || traced.some(({ target }) => isWithin(certain, target));
  const ignored = tree.isFile('.gitignore') ? scanText(tree.entry('.gitignore').content) : '';
  // Beside the output, a `lib` or `types` that is kept in git holds wrappers and declarations written by hand.
  const usual = OUTPUT_FOLDERS.filter(
    (folder) =>
      traced.some(({ target }) => below(folder, target)) &&
      (!isBuiltElsewhere ||
        !traced.some(({ target }) => below(folder, target) && tree.isFile(target)) ||
        new RegExp(`^/?${folder}[/*]*\\s*$`, 'm').test(ignored)),
  );
  const holdsSources = (folder: string): boolean =>
    [...sources.values()].some((source) => below(folder, source));
  const generated = [...new Set([...certain, ...usual])].filter((folder) => !holdsSources(folder));
  const shown = traced
    .filter(({ target, source }) => isTypeScript(source) && isWithin(generated, target))
    .flatMap(({ target, source }) => shownOutput(target, source));
  const all = [...shown, ...declared].filter(({ folder }) => isWithin(generated, folder));
  const outputs = all
    .filter(({ folder }, at) => all.findIndex((other) => other.folder === folder) === at)
    // Where package.json shows the output one folder further down, tsconfig's `outDir` is overridden.
    .filter(
      (output) =>
        shown.includes(output) ||
        !shown.some((other) => !other.onlyTypes && below(output.folder, other.folder)),
    )
    .map((output) => ({
      ...output,
      onlyTypes: all.every(({ folder, onlyTypes }) => onlyTypes || folder !== output.folder),
    }));
  const entries = targets.filter((path) => isWithin(generated, path) && /^[^*]+\.[cm]?[jt]s$/.test(path));
  const atTop = outputAtTop(tree, configs[0]);
  if (targets.flatMap(importCandidates).some((path) => atTop.has(path)))
    entries.push(...[...atTop].filter((path) => !path.endsWith('.map')));
  return { outputs, generated, entries: [...new Set(entries)] };
}
