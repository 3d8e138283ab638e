import { isAbsolute } from 'node:path';
import { listSources, projectPath } from '../../compile/sources.js';
import { FileSet } from '../../files/file-set.js';
import { joinPath, nameOf, parentOf } from '../../files/paths.js';
import type { SourceTree } from '../../files/source-tree.js';
import { scanText } from '../../files/text.js';
import { type ExtensionSpec, extensionPath, formatMacro, type LibrarySpec } from '../../project/extension.js';
import { isRecord, type JsonObject, type Project } from '../../project/project.js';
import { shellQuote } from '../../project/words.js';

const MARK = '# Written by pkgsetup for installers that lack it. Edit setup.config, not this file.\n';
const ADDON_API = 'node-addon-api';

/** gyp puts a flag into a makefile as it is, except that it quotes one that holds a double quote. */
function flag(text: string): string {
  const quoted = text.includes('"') ? text.replace(/[$`]/g, '\\$&') : shellQuote(text);
  return quoted.replaceAll('$', '$$$$');
}

/** The makefile runs in build/. */
function fromBuild(project: Project, written: string): string {
  const path = projectPath(project.root, written);
  return isAbsolute(path) ? path : joinPath('..', path);
}

function compileSettings(
  project: Project,
  folders: readonly string[] = [],
  flags: readonly string[] = [],
): JsonObject {
  const all = [...folders.map((folder) => `-I${fromBuild(project, folder)}`), ...flags].map(flag);
  // gyp's own language flags come after `cflags`, and would override a -std there.
  return { cflags_c: all, cflags_cc: all, 'cflags_cc!': ['-fno-exceptions', '-fno-rtti'] };
}

function libraryTarget(project: Project, tree: SourceTree, spec: LibrarySpec): JsonObject {
  return {
    target_name: `lib_${spec.name}`,
    type: 'static_library',
    sources: listSources(tree, spec.sources, project.origins.libraries),
    defines: (spec.macros ?? []).map(formatMacro),
    ...compileSettings(project, spec.includeDirs, spec.cflags),
  };
}

function targetName(project: Project, spec: ExtensionSpec): string {
  return extensionPath(project, spec).replace(/\W/g, '_');
}

/** The addon, and the target that copies it to where `pkgsetup build` puts it. */
function addonTargets(
  project: Project,
  tree: SourceTree,
  spec: ExtensionSpec,
  hasAddonApi: boolean,
): JsonObject[] {
  const path = extensionPath(project, spec);
  const name = targetName(project, spec);
  const undefines = (spec.undefMacros ?? []).map((macro) => `-U${macro}`);
  const linked = [
    ...(spec.extraObjects ?? []).map((object) => fromBuild(project, object)),
    ...(spec.libraries ?? [])
      .filter((library) => !project.libraries?.some((own) => own.name === library))
      .map((library) => `-l${library}`),
  ];
  const linkFlags = [
    ...(spec.libraryDirs ?? []).map((folder) => `-L${fromBuild(project, folder)}`),
    ...(spec.runtimeLibraryDirs ?? []).map((folder) => `-Wl,-rpath,${folder}`),
    ...(spec.exportSymbols ?? []).map((symbol) => `-Wl,-u,${symbol}`),
    ...(spec.extraLinkArgs ?? []),
  ];
  return [
    {
      target_name: name,
      product_name: nameOf(path),
      product_dir: `<(PRODUCT_DIR)/addons/${name}`,
      sources: listSources(tree, spec.sources, project.origins.extModules),
      include_dirs: hasAddonApi ? [`<!(node -p "require('${ADDON_API}').include_dir")`] : [],
      defines: (spec.defineMacros ?? []).map(formatMacro),
      ...compileSettings(project, spec.includeDirs, [...undefines, ...(spec.extraCompileArgs ?? [])]),
      dependencies: (project.libraries ?? []).map((library) => `lib_${library.name}`),
      libraries: linked.map(flag),
      ldflags: linkFlags.map(flag),
    },
    {
      target_name: `place_${name}`,
      type: 'none',
      dependencies: [name],
      copies: [
        { destination: parentOf(path) || '.', files: [`<(PRODUCT_DIR)/addons/${name}/${nameOf(path)}.node`] },
      ],
    },
  ];
}

/** `node-gyp rebuild` would empty build/, where a project may keep its own code. */
function installScript(project: Project, extensions: readonly ExtensionSpec[]): string {
  if (!extensions.some(({ optional }) => optional)) return 'node-gyp configure build';
  const build = (spec: ExtensionSpec): string => `node-gyp build place_${targetName(project, spec)}`;
  const steps = extensions.map((spec) => (spec.optional ? `(${build(spec)} || echo skipped)` : build(spec)));
  const script = ['node-gyp configure', ...steps].join(' && ');
  return extensions.every(({ optional }) => optional) ? `${script} || echo skipped` : script;
}

/** What an install script does besides running node-gyp. */
export function withoutGyp(script: string): string {
  return script
    .split(' && ')
    .filter((step) => !/^\(?node-gyp /.test(step))
    .join(' && ');
}

/**
 * Lets npm compile the addons of an sdist: gives a binding.gyp, and changes `json`, the sdist's package.json,
 * to use it. A binding.gyp of the project's own among `sources` is left to do that.
 */
export function addonBuildFiles(
  project: Project,
  tree: SourceTree,
  sources: FileSet,
  json: JsonObject,
): FileSet {
  const extensions = project.extModules ?? [];
  const present = scanText(sources.get('binding.gyp')?.content);
  if (extensions.length === 0 || (present !== undefined && !present.startsWith(MARK))) return new FileSet();
  const section = (key: string): JsonObject => (isRecord(json[key]) ? (json[key] as JsonObject) : {});
  const addonApi = section('dependencies')[ADDON_API] ?? section('devDependencies')[ADDON_API];
  if (addonApi) json.dependencies = { ...section('dependencies'), [ADDON_API]: addonApi };
  const own = section('scripts').install;
  const kept = (typeof own === 'string' && withoutGyp(own)) || [];
  json.scripts = {
    ...section('scripts'),
    install: [installScript(project, extensions), kept].flat().join(' && '),
  };
  const targets = [
    ...(project.libraries ?? []).map((spec) => libraryTarget(project, tree, spec)),
    ...extensions.flatMap((spec) => addonTargets(project, tree, spec, addonApi !== undefined)),
  ];
  return new FileSet().addData('binding.gyp', `${MARK}${JSON.stringify({ targets }, null, 2)}\n`);
}
