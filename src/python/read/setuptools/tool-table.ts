import { join } from 'node:path';
import { type DescriptionScope, readNamedFiles } from '../../../config/config-description.js';
import { normalName } from '../../../config/config-file.js';
import { flag, list } from '../../../config/key-shapes.js';
import type { Layer } from '../../../config/keys.js';
import { objectOf, orText, text } from '../../../config/shapes.js';
import { nonEmptyLines } from '../../../config/text-values.js';
import type { TomlFile } from '../../../config/toml-file.js';
import { findPackagesIn } from '../../../files/find-packages.js';
import { joinPath } from '../../../files/paths.js';
import { badValue, type Origin } from '../../../project/origin.js';
import { type DescriptionKey, isRecord } from '../../../project/project.js';
import { didYouMean, snakeCase } from '../../../project/words.js';
import { dynamicFields } from '../project-table.js';
import { put, type Reading } from '../reading.js';
import { takeLegacyKey } from './legacy-keys.js';

const TABLE = 'tool.setuptools';
const PLAIN_KEYS: Readonly<Record<string, DescriptionKey>> = {
  platforms: 'platforms',
  provides: 'provides',
  obsoletes: 'obsoletes',
  'script-files': 'scripts',
  'package-dir': 'packageDir',
  packages: 'packages',
  'py-modules': 'modules',
  'package-data': 'packageData',
  'include-package-data': 'includePackageData',
  'exclude-package-data': 'excludePackageData',
  'data-files': 'dataFiles',
  'license-files': 'licenseFiles',
  'ext-modules': 'extModules',
};
const LEGACY_KEYS = ['zip-safe', 'eager-resources', 'namespace-packages'];
const DYNAMIC_KEYS: Readonly<Record<string, DescriptionKey>> = {
  version: 'version',
  description: 'description',
  readme: 'longDescription',
  classifiers: 'classifiers',
  'entry-points': 'entryPoints',
  dependencies: 'installRequires',
  'optional-dependencies': 'extrasRequire',
};

const findOptions = objectOf<{
  where?: string[];
  include?: string[];
  exclude?: string[];
  namespaces?: boolean;
}>({ where: list, include: list, exclude: list, namespaces: flag }, []);
const directive = objectOf<{ file?: string[]; attr?: string; contentType?: string }>(
  { file: orText(list), attr: text, contentType: text },
  [],
);

function findPackages({ root }: Reading, toml: TomlFile, layer: Layer): void {
  const origin = toml.origin(`${TABLE}.packages.find`);
  const {
    where = ['.'],
    namespaces = true,
    ...patterns
  } = findOptions.read(toml.get(`${TABLE}.packages.find`), origin);
  const folders = { ...(layer.packageDir?.value as Record<string, string> | undefined) };
  const packages = where
    .map((folder) => joinPath(folder))
    .flatMap((folder) => {
      const found = findPackagesIn(join(root, folder), { ...patterns, namespaces });
      if (folder === '' || (folders[''] !== undefined && joinPath(folders['']) === folder)) return found;
      if (where.length === 1 && folders[''] === undefined) folders[''] = folder;
      else for (const name of found) folders[name] ??= joinPath(folder, ...name.split('.'));
      return found;
    });
  put(layer, 'packages', [...new Set(packages)], origin);
  if (Object.keys(folders).length > 0) put(layer, 'packageDir', folders, layer.packageDir?.origin ?? origin);
}

/** The files that [tool.setuptools] selects. It also takes the options of [tool.distutils]. */
export function layerFromToolTable(reading: Reading, toml: TomlFile): Layer {
  const layer: Layer = {};
  for (const [name, value] of Object.entries(toml.table(TABLE))) {
    const origin = toml.origin(`${TABLE}.${name}`);
    const known = [...Object.keys(PLAIN_KEYS), ...LEGACY_KEYS, 'cmdclass', 'dynamic'];
    if (!known.includes(name)) throw badValue(origin, `unknown key '${name}'`, didYouMean(name, known));
    if (LEGACY_KEYS.includes(name)) takeLegacyKey(reading, snakeCase(name), value, origin);
    else if (PLAIN_KEYS[name] && !(name === 'packages' && isRecord(value)))
      put(layer, PLAIN_KEYS[name], value, origin);
  }
  if (isRecord(toml.get(`${TABLE}.packages`))) findPackages(reading, toml, layer);
  for (const section of Object.keys(toml.table('tool.distutils'))) {
    for (const [name, value] of Object.entries(toml.table(`tool.distutils.${section}`))) {
      const origin = toml.origin(`tool.distutils.${section}.${name}`);
      reading.options.push({ section: normalName(section), name, value, origin });
    }
  }
  return layer;
}

/** The target of `version = { attr = ... }`. */
export function versionAttribute(toml: TomlFile | undefined): string | undefined {
  const name = toml?.get(`${TABLE}.dynamic.version.attr`);
  return toml && typeof name === 'string' && dynamicFields(toml).includes('version') ? name : undefined;
}

/** The dynamic fields that [tool.setuptools.dynamic] fills from files and attributes. */
export function layerFromDynamic(
  reading: Reading,
  toml: TomlFile,
  attribute: NonNullable<DescriptionScope['attribute']>,
): Layer {
  const expand = (value: unknown, origin: Origin, key?: DescriptionKey): string => {
    const { file, attr } = directive.read(value, origin);
    if (file) return readNamedFiles(file, origin, reading, key);
    if (attr && attr === versionAttribute(toml)) return attribute(attr, origin);
    throw badValue(
      origin,
      "it names no 'file'",
      'Write { file = ["..."] }, or for the version { attr = "..." }.',
    );
  };
  const lines = (value: unknown, origin: Origin): string[] =>
    nonEmptyLines(expand(value, origin).replace(/(^|\s)#.*/gm, ''));
  const dynamic = dynamicFields(toml).map((field) => (/scripts$/.test(field) ? 'entry-points' : field));
  const layer: Layer = {};
  for (const [field, value] of Object.entries(toml.table(`${TABLE}.dynamic`))) {
    const origin = toml.origin(`${TABLE}.dynamic.${field}`);
    const key = Object.hasOwn(DYNAMIC_KEYS, field) ? DYNAMIC_KEYS[field] : undefined;
    if (!key) throw badValue(origin, `unknown key '${field}'`, didYouMean(field, Object.keys(DYNAMIC_KEYS)));
    if (!dynamic.includes(field)) {
      reading.reporter.warn(
        `pyproject.toml:${origin.line}: ignored, since [project] does not list '${field}' in dynamic`,
      );
    } else if (key === 'extrasRequire') {
      const extras = Object.entries(toml.table(`${TABLE}.dynamic.${field}`));
      put(
        layer,
        key,
        Object.fromEntries(extras.map(([extra, each]) => [extra, lines(each, origin)])),
        origin,
      );
    } else if (key === 'longDescription') {
      put(layer, key, expand(value, origin, key), origin);
      put(
        layer,
        'longDescriptionContentType',
        directive.read(value, origin).contentType ?? 'text/x-rst',
        origin,
      );
    } else if (key === 'installRequires') put(layer, key, lines(value, origin), origin);
    else
      put(
        layer,
        key,
        key === 'classifiers' ? nonEmptyLines(expand(value, origin, key)) : expand(value, origin, key).trim(),
        origin,
      );
  }
  return layer;
}
