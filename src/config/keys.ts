import type { Sourced } from '../project/origin.js';
import type { Description, DescriptionKey, RuntimeName } from '../project/project.js';
import { camelCase } from '../project/words.js';
import {
  bin,
  dataFiles,
  entryPoints,
  flag,
  list,
  listMap,
  names,
  requirements,
  runtime,
  textMap,
  versionSource,
} from './key-shapes.js';
import { extension, library } from './native-shapes.js';
import { json, listOf, mapOf, orText, type Shape, text } from './shapes.js';

export interface KeySpec<Value = unknown> {
  shape: Shape<Value>;
  description: string;
  /** The one runtime that the key applies to. */
  only?: RuntimeName;
}

/** What one source says about the project. */
export type Layer = Partial<Record<DescriptionKey, Sourced>>;

function key<Value>(shape: Shape<Value>, description: string, only?: RuntimeName): KeySpec<Value> {
  return { shape, description, only };
}

/** Every description key, once: this gives the validation, the INI reading, the schema and the reference. */
export const KEYS: { [Key in DescriptionKey]-?: KeySpec<Exclude<Description[Key], undefined>> } = {
  name: key(text, "The distribution's name."),
  version: key(text, 'PEP 440 for Python, semver for Node.'),
  versionFrom: key(versionSource, "'git' takes the version from the nearest tag and the commits since."),
  description: key(text, 'A summary of one line.'),
  longDescription: key(text, 'The full description.'),
  longDescriptionContentType: key(text, 'text/markdown, text/x-rst or text/plain.'),
  readme: key(text, 'The file that holds the full description.'),
  author: key(text, "The author's name."),
  authorEmail: key(text, "The author's address."),
  maintainer: key(text, "The maintainer's name."),
  maintainerEmail: key(text, "The maintainer's address."),
  url: key(text, 'The home page.'),
  downloadUrl: key(text, 'Where to download it.'),
  projectUrls: key(textMap, 'More links, by label.'),
  license: key(text, 'The name of the licence.'),
  licenseExpression: key(text, "The licence as an SPDX expression, as 'MIT OR Apache-2.0'.", 'python'),
  licenseFiles: key(
    orText(list),
    'Files or patterns; by default LICEN[CS]E*, COPYING*, NOTICE* and AUTHORS*.',
  ),
  keywords: key(orText(list), 'Search words.'),
  platforms: key(orText(list), 'The platforms that it runs on.'),
  classifiers: key(list, 'Trove classifiers.'),

  requires: key(requirements, "Modules that it needs, as 'mod (>1.0, !=1.5.1)'."),
  provides: key(requirements, "Modules that it provides, as 'mod (1.0)'."),
  obsoletes: key(requirements, 'Modules that it replaces.'),
  installRequires: key(requirements, 'PEP 508 requirements.', 'python'),
  extrasRequire: key(mapOf(requirements), 'Requirements, by extra.', 'python'),
  pythonRequires: key(text, "The Python versions that it runs on, as '>=3.9'.", 'python'),
  dependencies: key(textMap, 'Version ranges, by package.', 'node'),
  engines: key(textMap, 'Version ranges, by engine.', 'node'),

  modules: key(names, 'Single modules, without their suffix.'),
  packages: key(names, 'Python packages, or folders of a Node project.'),
  packageDir: key(textMap, "The folder of each package; '' stands for all."),
  packageData: key(listMap, "Patterns of data files, by package; '' or '*' stands for all."),
  excludePackageData: key(listMap, 'Patterns of data files to leave out, by package.'),
  includePackageData: key(flag, 'Also takes the files in packages that MANIFEST.in selects.'),
  dataFiles: key(dataFiles, 'Files to install outside the packages, by folder.'),
  scripts: key(list, 'Files to install as commands.'),
  entryPoints: key(
    entryPoints,
    "'name = module:function' by group; console_scripts and gui_scripts become commands.",
  ),
  headers: key(list, 'C headers to install.'),
  main: key(text, "The package's entry module.", 'node'),
  exports: key({ ...json, parse: text.parse }, "package.json's exports.", 'node'),
  bin: key(bin, 'Modules to install as commands, by name.', 'node'),
  console: key(list, 'Scripts that bdist_exe makes into executables.'),

  extModules: key(listOf(extension), 'Extensions to compile.'),
  extPackage: key(text, 'The package that the extensions go into.'),
  libraries: key(listOf(library), 'Static libraries that the extensions link.'),

  runtime: key(runtime, "'python' or 'node'; by default told from the project's files."),
};

export const KEY_NAMES = Object.keys(KEYS) as DescriptionKey[];

/** Other spellings that every source takes. */
export const KEY_ALIASES: Readonly<Record<string, DescriptionKey>> = {
  licence: 'license',
  pyModules: 'modules',
};

/** The key that `written` spells, in camelCase, snake_case or kebab-case. */
export function findKey(written: string): DescriptionKey | undefined {
  const name = camelCase(written);
  if (Object.hasOwn(KEY_ALIASES, name)) return KEY_ALIASES[name];
  return Object.hasOwn(KEYS, name) ? (name as DescriptionKey) : undefined;
}

/** The keys that decide together which files the packages have. */
export const CONTENT_KEYS: readonly DescriptionKey[] = [
  'packages',
  'modules',
  'packageDir',
  'packageData',
  'excludePackageData',
  'includePackageData',
];
