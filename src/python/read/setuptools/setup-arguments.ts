import { realpathSync } from 'node:fs';
import { isAbsolute, join, relative } from 'node:path';
import { suggestIniKey } from '../../../config/config-description.js';
import { normalName } from '../../../config/config-file.js';
import { findKey, KEYS, type Layer } from '../../../config/keys.js';
import { text } from '../../../config/shapes.js';
import { isInside, toSlashes } from '../../../files/paths.js';
import { lineAt, readBounded } from '../../../files/text.js';
import { describePlace } from '../../../project/errors.js';
import type { Origin } from '../../../project/origin.js';
import { type DescriptionKey, isRecord } from '../../../project/project.js';
import { put, type Reading } from '../reading.js';
import { takeLegacyKey } from './legacy-keys.js';
import type { SetupCall } from './setup-script.js';

/** Keywords that a setuptools plug-in adds, with the plug-in. */
const PLUG_IN_KEYWORDS: Readonly<Record<string, string>> = {
  pbr: 'pbr',
  d2to1: 'd2to1',
  cffi_modules: 'cffi',
  rust_extensions: 'setuptools-rust',
  build_golang: 'setuptools-golang',
  setuptools_git_versioning: 'setuptools-git-versioning',
  version_config: 'setuptools-git-versioning',
  version_format: 'setuptools-git-version',
  use_incremental: 'incremental',
  use_calver: 'calver',
  vcversioner: 'vcversioner',
  versioning: 'setupmeta',
  milksnake_tasks: 'milksnake',
};
/** Keys of a description that mean nothing, or something else, to setup(). */
const NOT_KEYWORDS: readonly DescriptionKey[] = ['readme', 'runtime', 'versionFrom'];
const PATH_KEYS: readonly DescriptionKey[] = [
  'packageDir',
  'scripts',
  'headers',
  'licenseFiles',
  'extModules',
];

function mapValues(value: unknown, change: (item: unknown) => unknown): unknown {
  return isRecord(value)
    ? Object.fromEntries(Object.entries(value).map(([key, item]) => [key, change(item)]))
    : value;
}

/** Requirements come as text or nested lists, with comments and continued lines. */
function requirementLines(value: unknown): unknown {
  const items = isRecord(value) ? Object.keys(value) : [value ?? []].flat(3);
  if (!items.every((item) => typeof item === 'string')) return value;
  return items
    .join('\n')
    .replace(/(^|\s)#.*/gm, '')
    .replace(/\\\n/g, '')
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);
}

function libraryOf(item: unknown): unknown {
  if (!Array.isArray(item) || !isRecord(item[1])) return item;
  const { sources, macros, include_dirs, cflags, obj_deps } = item[1];
  const depends = isRecord(obj_deps) ? [...new Set(Object.values(obj_deps).flat())] : undefined;
  return { name: item[0], sources, macros, include_dirs, cflags, depends };
}

/** setuptools takes more forms of a value than a setup.config does. */
function loosen(key: DescriptionKey, value: unknown): unknown {
  const listed = (item: unknown): unknown =>
    typeof item === 'string' ? [item].filter(Boolean) : (item ?? []);
  const each = (change: (item: unknown) => unknown): unknown =>
    Array.isArray(value) ? value.map(change) : value;
  switch (key) {
    case 'name':
      return typeof value === 'string' ? value.trim().replace(/\s+/g, '-') : value;
    case 'installRequires':
      return requirementLines(value);
    case 'extrasRequire':
      return mapValues(value, requirementLines);
    case 'packageData':
    case 'excludePackageData':
      return mapValues(value, listed);
    case 'dataFiles':
      return each((item) => (Array.isArray(item) && !item[1] ? [item[0], []] : item));
    case 'includePackageData':
      return Boolean(value);
    case 'classifiers':
      return typeof value === 'string'
        ? value
            .split('\n')
            .map((line) => line.trim())
            .filter(Boolean)
        : value;
    case 'console':
      return each((item) => (isRecord(item) ? item.script : item));
    case 'libraries':
      return each(libraryOf);
    case 'extModules':
      return each((item) => {
        if (Array.isArray(item) && isRecord(item[1])) return { name: item[0], ...item[1] };
        if (!isRecord(item)) return item;
        const macros = Array.isArray(item.define_macros) ? item.define_macros : [];
        // A macro given with no value at all is undefined.
        const isBare = (macro: unknown): boolean => Array.isArray(macro) && macro.length === 1;
        const bare = macros.filter(isBare).flat();
        return {
          ...item,
          ...(bare.length > 0 && {
            define_macros: macros.filter((macro) => !isBare(macro)),
            undef_macros: [item.undef_macros ?? [], bare].flat(),
          }),
          optional: item.optional ? true : undefined,
          py_limited_api: item.py_limited_api ? true : undefined,
        };
      });
    default:
      if (KEYS[key].shape !== text) return value;
      return Array.isArray(value)
        ? value.join(key === 'version' ? '.' : ', ')
        : typeof value === 'number'
          ? String(value)
          : value;
  }
}

/** `*` stands for all packages in setup.cfg and pyproject.toml, but setup() takes it for a package's name. */
function withoutStarKey({ reporter }: Reading, key: DescriptionKey, value: unknown, origin: Origin): unknown {
  if ((key !== 'packageData' && key !== 'excludePackageData') || !isRecord(value) || !('*' in value))
    return value;
  const { '*': _ignored, ...named } = value;
  reporter.warn(
    `${describePlace(origin)}: '*' is ignored, as setuptools ignores it. For all packages, write ''.`,
  );
  return named;
}

/** Python treats all empty values alike, so scripts write `package_data=[]` or `scripts={}` for none. */
function isBlank(key: DescriptionKey, value: unknown, origin: Origin): boolean {
  if (value === '') return true;
  if (typeof value === 'object' && value ? Object.keys(value).length > 0 : value) return false;
  try {
    KEYS[key].shape.read(value, origin);
    return false;
  } catch {
    return true;
  }
}

/** Scripts build paths from `__file__`, and an sdist must not depend on where it was made. */
function relativeTo(root: string, value: unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => relativeTo(root, item));
  if (typeof value !== 'string') return mapValues(value, (item) => relativeTo(root, item));
  return isAbsolute(value) && isInside(root, value) ? toSlashes(relative(root, value)) || '.' : value;
}

function takeOptions(reading: Reading, sections: unknown, origin: Origin): void {
  for (const [section, options] of Object.entries(isRecord(sections) ? sections : {})) {
    for (const [name, given] of Object.entries(isRecord(options) ? options : {})) {
      // command_options pairs each value with its source.
      const value = origin.key === 'command_options' && Array.isArray(given) ? given[1] : given;
      const key = `${origin.key}.${section}.${name}`;
      if (value !== null)
        reading.options.push({ section: normalName(section), name, value, origin: { ...origin, key } });
    }
  }
}

/** The description that the arguments of setup() give. */
export function layerFromSetup(reading: Reading, call: SetupCall): Layer {
  const source = readBounded(join(reading.root, 'setup.py'), 'setup.py').toString();
  const callOffset = source.search(/\bsetup\s*\(/);
  const originOf = (name: string): Origin => {
    const pattern = new RegExp(`\\b${name.replace(/\W/g, '.')}['"]?\\]?\\s*[=:]`, 'g');
    const offsets = [...source.matchAll(pattern)].map(({ index }) => index);
    const offset = offsets.find((at) => at > callOffset) ?? offsets[0];
    return {
      source: 'manifest',
      file: 'setup.py',
      line: offset === undefined ? call.line : lineAt(source, offset),
      key: name,
    };
  };
  const root = realpathSync(reading.root);
  if (call.folder !== root) reading.handOver('metadata', 'setup.py calls setup() in another folder');
  const layer: Layer = {};
  for (const [name, given] of Object.entries(call.arguments)) {
    const origin = originOf(name);
    const key = name === 'license_file' ? 'licenseFiles' : findKey(name);
    if (key && !NOT_KEYWORDS.includes(key) && KEYS[key].only !== 'node') {
      const value = withoutStarKey(reading, key, loosen(key, given), origin);
      if (!isBlank(key, value, origin))
        put(
          layer,
          key,
          [...PATH_KEYS, 'dataFiles', 'libraries'].includes(key) ? relativeTo(root, value) : value,
          origin,
        );
    } else if (name === 'options' || name === 'command_options') takeOptions(reading, given, origin);
    else if (name === 'include_dirs') takeOptions(reading, { build_ext: { include_dirs: given } }, origin);
    else if (name === 'use_scm_version') reading.scmKeyword = given ? { value: given, origin } : undefined;
    else if (Object.hasOwn(PLUG_IN_KEYWORDS, name)) {
      if (given === false || (Array.isArray(given) && given.length === 0)) continue;
      reading.requires.push(PLUG_IN_KEYWORDS[name] as string);
      reading.handOver('metadata', `setup.py needs the plug-in ${PLUG_IN_KEYWORDS[name]}`);
    } else if (
      !takeLegacyKey(reading, name, name === 'setup_requires' ? requirementLines(given) : given, origin)
    ) {
      reading.unknownKeywords.set(
        name,
        `${describePlace(origin)}: ignored, as setuptools ignores it. ${suggestIniKey(name)}`,
      );
    }
  }
  if (layer.extModules && call.changedSettings.length > 0)
    reading.handOver('build', `setup.py sets ${call.changedSettings.join(', ')} for the compiler`);
  if (call.distributionMembers.length > 0) {
    const onlyTags = call.distributionMembers.every((name) =>
      /^(has_ext_modules|is_pure|global_options)$/.test(name),
    );
    reading.handOver(onlyTags ? 'install' : 'metadata', 'setup.py has a Distribution class of its own');
  }
  return layer;
}
