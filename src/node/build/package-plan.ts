import { below, joinPath, leadsOutside, nameOf } from '../../files/paths.js';
import type { SourceTree } from '../../files/source-tree.js';
import { findReadme, licenseFiles } from '../../files/standard-files.js';
import { scanText } from '../../files/text.js';
import { isRecord, type JsonObject, type Project } from '../../project/project.js';
import { binMap, commandsOf, describedPackageJson, textsIn } from '../read/package-json.js';
import { isUnpackedSdist, listedSources, packageFolders } from '../read/sources.js';
import {
  compiledName,
  declarationName,
  isDeclaration,
  isTypeScript,
  twinName,
} from '../typescript/compiled-names.js';
import { inputsOf } from '../typescript/inputs.js';
import type { ModuleType } from '../typescript/linker.js';
import { importCandidates, SourceIndex } from '../typescript/source-index.js';
import { projectTsconfigs, type Tsconfig } from '../typescript/tsconfig.js';
import { listedBeside } from './beside-sources.js';
import { bundledSources, bundlerSettings } from './bundles.js';
import { PACK_SCRIPTS } from './lifecycle.js';
import { kindBySuffix, promisesBothKinds } from './module-kinds.js';
import type { Layout } from './own-build.js';
import { isWithin, LAYOUT_FIELD, outputAtTop, ownBuildOf, recordedLayout } from './own-build.js';
import { CDN_FIELDS, namedPaths, RELATIVE_IMPORT } from './references.js';

const ANY_IMPORT = /(?:\b(?:from|import|require)[\s(]*|path=|(?=["']\.\.?\/))["']([^"'\n]+)["']/g;

export interface Plan {
  json: JsonObject;
  tsconfig?: Tsconfig;
  /** Each source's path in the project, by its path in the package before any compiling. */
  code: Map<string, string>;
  data: Map<string, string>;

  layout: Layout;
  /** Files that TypeScript must see for the types that they declare. */
  ambient: string[];
  /** The kinds of module that a suffix, as in `dist/a.cjs`, asks of a TypeScript source. */
  kinds: Set<ModuleType>;
  /** The listed sources that tsconfig.json leaves out. */
  leftOut: string[];
  /** The settings of the project's own bundler, as text. */
  bundler: string;
}

export function textOf(tree: SourceTree, path: string): string {
  return scanText(tree.entry(path).content);
}

/** package.json, less what made sense only in the source tree. */
function shippedPackageJson(project: Project, tree: SourceTree): JsonObject {
  const json = describedPackageJson(project);
  // The description has chosen the files; a list made for the source tree would drop some when npm packs them.
  delete json.files;
  delete json[LAYOUT_FIELD];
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

/** The listed TypeScript files that are neither among `inputs` nor needed by another file. */
function notCompiled(
  project: Project,
  tree: SourceTree,
  index: SourceIndex,
  inputs: ReadonlySet<string>,
  needed: ReadonlySet<string>,
): string[] {
  const sources = [...index.sources];
  // A package of which tsconfig.json takes nothing is listed on purpose.
  const folders = [...packageFolders(project).values()].filter((folder) =>
    sources.some(([, source]) => isTypeScript(source) && inputs.has(source) && below(folder, source)),
  );
  const doubtful = sources.filter(
    ([path, source]) =>
      isTypeScript(path) && isWithin(folders, source) && !inputs.has(source) && !needed.has(path),
  );
  if (doubtful.length === 0) return [];
  const kept = new Set(index.sources.keys());
  for (const [path] of doubtful) kept.delete(path);
  for (const path of kept) {
    const source = index.sources.get(path);
    if (!source || !/\.[cm]?[jt]sx?$/.test(source)) continue;
    for (const [, specifier = ''] of textOf(tree, source).matchAll(ANY_IMPORT))
      kept.add(index.imported(specifier, path) ?? path);
  }
  return doubtful.map(([path]) => path).filter((path) => !kept.has(path));
}

/** The listed sources, what `files` lists beside them, and the files that package.json names, with their imports. */
export function planOf(project: Project, tree: SourceTree, warn: (text: string) => void = () => {}): Plan {
  const { code, data } = listedSources(project, tree);
  const json = shippedPackageJson(project, tree);
  const { tsconfig, configs } = projectTsconfigs(tree);
  const inputs = new Set(configs[0] && inputsOf(tree, configs[0]));
  const isSdist = isUnpackedSdist(project, tree);
  const modules = textsIn(project.entryPoints).map((target) => joinPath(target.split(':')[0]?.trim() ?? ''));
  const targets = [...namedPaths(json), ...modules];
  const recorded = recordedLayout(project.packageJson ?? {});
  const own = recorded ?? ownBuildOf(tree, new Map([...data, ...code]), configs, targets);
  const listed = new SourceIndex(new Map([...data, ...code]), tsconfig?.options, own.outputs);
  const bundler = recorded ? '' : bundlerSettings(tree, project.packageJson ?? {});
  const bundles =
    recorded?.bundles ??
    bundledSources(
      json,
      bundler,
      listed,
      targets.filter((path) => isWithin(own.generated, path) || !tree.isFile(path)),
    );
  const taken = new Set(listed.sources.values());
  const unlisted: string[] = [];
  const places: string[] = [];
  const needed = new Set(textsIn(project.modules).flatMap((name) => listed.named(name) ?? []));
  const kinds = new Set<ModuleType>();

  const atTop = outputAtTop(tree, configs[0]);
  const forBrowsers = textsIn(CDN_FIELDS.map((field) => json[field])).map((path) => joinPath(path));
  const originOf = (path: string): string | undefined =>
    Object.hasOwn(bundles, path) && !forBrowsers.includes(path) ? bundles[path] : listed.named(path);
  /** Another compiler's output, or our own in an sdist, gives way to its source. */
  const isBuilt = (path: string): boolean => {
    if (recorded?.files.includes(path)) return false;
    if (atTop.has(path) && !taken.has(path)) return true;
    const origin = originOf(path);
    const isOwnOutput = isSdist && origin?.replace(/(\.d)?\.\w+$/, '') === path.replace(/(\.d)?\.\w+$/, '');
    return origin !== undefined && !taken.has(path) && (isWithin(own.generated, path) || isOwnOutput);
  };
  const fileFor = (path: string): string | undefined => {
    const onDisk = importCandidates(path).find((name) => tree.isFile(name));
    if (!isWithin(own.generated, path) || listed.named(path) !== undefined) return onDisk;
    const origins = listed.originsOf(path).slice(1).flatMap(importCandidates);
    const isFit = (name: string): boolean => isTypeScript(name) || (!onDisk && nameOf(name) === nameOf(path));
    return origins.find((name) => isFit(name) && tree.isFile(name)) ?? onDisk;
  };
  const follow = (source: string): void => {
    if (!/\.[cm]?[jt]sx?$|^[^.]*$/.test(nameOf(source)) || tree.entry(source).content.isLarge) return;
    for (const match of textOf(tree, source).matchAll(RELATIVE_IMPORT)) {
      const place = joinPath(source, '..', match[3] ?? '');
      // What `files` lists may be a template, whose imports are not the package's.
      if (code.has(source)) reach(place);
      else if (listed.isOutput(joinPath(place, 'index')) || isSdist) note(place);
    }
  };
  const note = (path: string): void => {
    places.push(path);
    const origin = originOf(path) ?? '';
    needed.add(origin);
    const kind = kindBySuffix(path);
    if (kind && /\.tsx?$/.test(origin) && isTypeScript(origin) && (!tree.isFile(path) || isBuilt(path)))
      kinds.add(kind);
  };
  const reach = (path: string): void => {
    if (leadsOutside(path)) return;
    note(path);
    const source = fileFor(path);
    if (source === undefined || source === 'package.json' || code.has(source) || data.has(source)) return;
    if (taken.has(source) || isBuilt(source) || (isSdist && source.startsWith('launchers/'))) return;
    code.set(source, source);
    unlisted.push(source);
    follow(source);
  };
  for (const target of [...targets, ...forBrowsers]) reach(target);
  // What the sources import from outside the list ships if it is a declaration, or if tsconfig.json names it.
  const named = configs[0]?.scope.include || configs[0]?.scope.files ? inputs : new Set<string>();
  for (const source of [...taken].filter(
    (path) => isTypeScript(path) && (inputs.size === 0 || inputs.has(path)),
  )) {
    for (const [, , , specifier = ''] of textOf(tree, source).matchAll(RELATIVE_IMPORT)) {
      const place = joinPath(source, '..', specifier);
      const file = leadsOutside(place) || listed.named(place) ? undefined : fileFor(place);
      if (file && !isWithin(own.generated, file) && (isDeclaration(file) || named.has(file))) reach(file);
    }
  }

  const sources = [...code.values(), ...data.values(), ...documents(project, tree)];
  const beside =
    recorded?.files.filter((path) => tree.isFile(path) && !sources.includes(path)) ??
    listedBeside(
      project,
      tree,
      project.packageJson?.files,
      { generated: own.generated, sources: [...sources, ...atTop] },
      warn,
    );
  // What lies beside a TypeScript file under the name of its output is an older build.
  const outputs = [...code.keys()].filter(isTypeScript).flatMap((path) => {
    const twins = [twinName(path, 'module'), twinName(path, 'commonjs')].flatMap((name) => name ?? []);
    const names = [
      compiledName(path),
      ...(isSdist && (promisesBothKinds(json) || kinds.size > 0) ? twins : []),
    ];
    return isSdist ? [...names, ...names.map(declarationName)] : names;
  });
  for (const path of outputs) code.delete(path);
  for (const path of beside.filter((name) => !code.has(name) && !data.has(name) && !outputs.includes(name))) {
    data.set(path, path);
    follow(path);
    unlisted.push(path);
  }

  const all = new SourceIndex(new Map(code), tsconfig?.options, own.outputs);
  const leftOut = notCompiled(project, tree, all, inputs, new Set([...needed, ...unlisted]));
  for (const path of leftOut) code.delete(path);
  const isCompiled = [...code.keys()].some(isTypeScript);
  const candidates = tsconfig
    ? inputsOf(tree, tsconfig)
    : [...tree.glob('*.d.ts'), ...tree.glob('*types/**/*.d.ts')];
  const ambient = (isCompiled ? candidates : []).filter(
    (path) =>
      !outputs.includes(path) &&
      !isBuilt(path) &&
      !isWithin(own.generated, path) &&
      (isDeclaration(path) ||
        (inputs.has(path) && /^\s*declare (global|module)\b/m.test(textOf(tree, path)))),
  );

  const mentioned = [...places, ...textsIn(project.packageJson?.files)].map(
    (path) => joinPath(`./${path}`).split('/')[0],
  );
  const files = unlisted.filter((path) => (code.has(path) ? !isTypeScript(path) : data.has(path)));
  const layout = {
    outputs: own.outputs.filter(
      ({ folder }) => isCompiled && (recorded || mentioned.includes(folder.split('/')[0])),
    ),
    generated: own.generated,
    entries: isCompiled ? own.entries : [],
    files: files.sort(),
    bundles,
  };
  return { json, tsconfig, code, data, layout, ambient, kinds, leftOut, bundler };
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
  const { code, data, tsconfig, ambient } = planOf(project, tree);
  const configs = [...tree.glob('tsconfig*.json'), ...(tsconfig?.files ?? [])];
  return [...code.values(), ...data.values(), ...ambient, ...documents(project, tree), ...configs];
}
