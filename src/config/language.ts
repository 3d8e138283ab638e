import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { listDepends, withIncluded } from '../compile/sources.js';
import { statOf } from '../files/listings.js';
import { packageFolder } from '../files/package-data.js';
import { SourceTree } from '../files/source-tree.js';
import { scanText } from '../files/text.js';
import type { Environment } from '../host/process.js';
import type { ExtensionSpec } from '../project/extension.js';
import type { Description, DescriptionKey, RuntimeName } from '../project/project.js';
import { RUNTIME_NAMES } from '../project/project.js';
import type { WorkspaceSupport } from '../repo/outline.js';
import type { ConfigFile } from './config-file.js';
import { valuesOf } from './merge.js';
import type { Script } from './script.js';
import type { OptionSetting } from './settings.js';
import { setupFileLayer } from './setup-file.js';

/** The kinds of sign that tell a project's runtime, the surest first. */
const SIGNS = [
  'buildFile',
  'modules',
  'sources',
  'otherSources',
  'entryKeys',
  'ownOptions',
  'packageFile',
  'sharedOptions',
  'headers',
  'default',
] as const;

/** The keys of setup.cfg that signs look at. */
export const SIGN_KEYS: readonly DescriptionKey[] = [
  'modules',
  'packages',
  'packageDir',
  'main',
  'bin',
  'console',
  'installRequires',
  'pythonRequires',
];

export interface ProjectFiles {
  root: string;
  script?: Script;
  /** The project's setup.cfg. */
  projectConfig?: ConfigFile;
}

export interface SignScope extends ProjectFiles {
  env: Environment;
  /** What the sources say so far. It is read only if the project's files alone do not decide. */
  description(): Partial<Description>;
}

/** What is known of a runtime before it is loaded. */
export interface Language {
  signs: Partial<Record<(typeof SIGNS)[number], (scope: SignScope) => unknown>>;
  /** Whether the runtime's own files describe a project. */
  hasManifest(files: ProjectFiles): boolean;
  workspaces(): Promise<WorkspaceSupport>;
  /** A personal config file that only its projects read. */
  personalFile?: 'pydistutils';
  /** For an option that no command declares: undefined if it is an error, else the warning, which may be empty. */
  legacyOption?(files: ProjectFiles, section: string, setting: OptionSetting): string | undefined;
}

export type Languages = Readonly<Record<RuntimeName, Language>>;

export function detectRuntime(languages: Languages, scope: SignScope): RuntimeName {
  for (const sign of SIGNS) {
    const shown = RUNTIME_NAMES.find((name) => languages[name].signs[sign]?.(scope));
    if (shown) return shown;
  }
  throw new Error('no runtime is the default');
}

/** The paths of the listed modules without their suffix, and the folders of the listed packages. */
export function listedPlaces({ root, description }: SignScope): { modules: string[]; folders: string[] } {
  const { modules = [], packages = [], packageDir } = description();
  const folderOf = (parts: string[]): string => join(root, packageFolder({ packageDir }, parts, '.'));
  return {
    modules: modules
      .map((name) => name.split('.'))
      .map((parts) => join(folderOf(parts.slice(0, -1)), parts.at(-1) ?? '')),
    folders: packages
      .map((name) => folderOf(name.split('.')))
      .filter((folder) => statOf(folder)?.isDirectory()),
  };
}

export function packagesHold(scope: SignScope, name: RegExp): boolean {
  return listedPlaces(scope).folders.some((folder) => readdirSync(folder).some((each) => name.test(each)));
}

export function extensionsOf({ root, env, description }: SignScope): readonly ExtensionSpec[] {
  return description().extModules ?? valuesOf(setupFileLayer(root, env)).extModules ?? [];
}

/** Whether an extension includes a header whose name, without `.h`, is among `names`. */
export function extensionsInclude(scope: SignScope, names: readonly string[]): boolean {
  const tree = new SourceTree(scope.root, { warn: () => {} });
  const header = new RegExp(String.raw`#\s*(include|import)\s*["<](.*/)?(${names.join('|')})\.h[">]`);
  return extensionsOf(scope).some(({ sources, includeDirs = [] }) =>
    withIncluded(tree, listDepends(tree, sources), includeDirs).some((path) =>
      header.test(scanText(tree.entry(path).content)),
    ),
  );
}
