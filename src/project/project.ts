import type { ExtensionSpec, LibrarySpec } from './extension.js';
import type { Origin } from './origin.js';
import type { Handover, SetuptoolsFacts } from './python-facts.js';

export const RUNTIME_NAMES = ['python', 'node'] as const;
export type RuntimeName = (typeof RUNTIME_NAMES)[number];

export type Json = string | number | boolean | null | Json[] | JsonObject;
export type JsonObject = { [key: string]: Json };

/** Files to install into one folder, which is relative to the scheme's data folder unless absolute. */
export interface DataFiles {
  folder: string;
  files: string[];
}

/** What the config sources say about a project, each key in its one normal form. */
export interface Description {
  name: string;
  version: string;
  versionFrom?: 'git';
  description?: string;
  longDescription?: string;
  longDescriptionContentType?: string;
  readme?: string;
  author?: string;
  authorEmail?: string;
  maintainer?: string;
  maintainerEmail?: string;
  url?: string;
  downloadUrl?: string;
  projectUrls?: Record<string, string>;
  license?: string;
  licenseExpression?: string;
  licenseFiles?: string[];
  keywords?: string[];
  platforms?: string[];
  classifiers?: string[];

  requires?: string[];
  provides?: string[];
  obsoletes?: string[];
  installRequires?: string[];
  extrasRequire?: Record<string, string[]>;
  pythonRequires?: string;
  dependencies?: Record<string, string>;
  engines?: Record<string, string>;

  modules?: string[];
  packages?: string[];
  packageDir?: Record<string, string>;
  packageData?: Record<string, string[]>;
  excludePackageData?: Record<string, string[]>;
  includePackageData?: boolean;
  dataFiles?: DataFiles[];
  scripts?: string[];
  /** Group, then name, then target. */
  entryPoints?: Record<string, Record<string, string>>;
  headers?: string[];
  main?: string;
  exports?: Json;
  bin?: string | Record<string, string>;
  console?: string[];

  extModules?: ExtensionSpec[];
  extPackage?: string;
  libraries?: LibrarySpec[];

  runtime: RuntimeName;
}

export type DescriptionKey = keyof Description;

/** The merged, validated and frozen description of one project. */
export interface Project extends Readonly<Description> {
  /** The project folder, absolute. */
  readonly root: string;
  readonly origins: Readonly<Partial<Record<DescriptionKey, Origin>>>;
  /** The files that the description was read from, relative to the root. */
  readonly configFiles: readonly string[];
  /** The project's own package.json, whole. */
  readonly packageJson?: Readonly<JsonObject>;
  /** The licence files of its workspace that stand in for any of its own, relative to the root. */
  readonly workspaceLicenses?: readonly string[];
  /** Present if setuptools' files describe the project, with no setup.config: setuptools' rules then apply. */
  readonly setuptools?: Readonly<SetuptoolsFacts>;
  readonly handover?: Readonly<Handover>;
  /** What egg_info's options have added to the version. */
  readonly versionTag?: string;
  /** The frozen metadata: values that the project's files alone would not give again, as setup.cfg would spell them. */
  readonly pinned?: Readonly<Partial<Record<DescriptionKey, string>>>;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function deepFreeze<Value>(value: Value): Value {
  if (typeof value === 'object' && value !== null && !Object.isFrozen(value)) {
    for (const child of Object.values(Object.freeze(value))) deepFreeze(child);
  }
  return value;
}
