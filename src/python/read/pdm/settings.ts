import { wrongType } from '../../../config/shapes.js';
import type { TomlFile } from '../../../config/toml-file.js';
import { joinPath, leadsOutside } from '../../../files/paths.js';
import type { Rule } from '../../../files/selection.js';
import { badValue } from '../../../project/origin.js';
import { isRecord } from '../../../project/project.js';
import { flagAt, stringAt } from '../native/project-layer.js';
import type { NativeRequest } from '../native/reader.js';
import { requireKnownKeys, Unsupported } from '../unsupported.js';

const TABLE = 'tool.pdm.build';
const KEYS = [
  'includes',
  'excludes',
  'source-includes',
  'package-dir',
  'wheel-data',
  'is-purelib',
  'run-setuptools',
  'custom-hook',
  // It shapes only the backend's own editable wheel.
  'editable-backend',
];

export interface WheelData {
  pattern: string;
  /** The folder that the paths in the wheel start at. Without it, only a file's name is kept. */
  base?: string;
}

/** [tool.pdm.build], with its defaults filled in. */
export interface BuildSettings {
  includes: Rule[];
  excludes: Rule[];
  sourceIncludes: Rule[];
  /** As written: the backend takes it off a path as plain text. */
  packageDir: string;
  wheelData: Record<string, WheelData[]>;
}

/** The parts of a pattern, as pathlib counts them. */
export function partsOf(pattern: string): string[] {
  return pattern.split('/').filter((part) => part !== '' && part !== '.');
}

export function requirePlainPath(path: string, key: string): string {
  if (path.startsWith('/') || /\\|\$\{/.test(path) || partsOf(path).includes('..'))
    throw new Unsupported(`'${path}' in ${key} is no plain path inside the project`);
  return path;
}

function listAt(toml: TomlFile, key: string): unknown[] {
  const value = toml.get(key) ?? [];
  if (!Array.isArray(value)) throw wrongType(toml.origin(key), 'a list', value);
  return value;
}

function rulesAt(toml: TomlFile, name: string): Rule[] {
  const key = `${TABLE}.${name}`;
  const origin = toml.origin(key);
  return listAt(toml, key).map((text) => {
    if (typeof text !== 'string') throw wrongType(origin, 'a string', text);
    return { text: requirePlainPath(text, key), origin };
  });
}

function wheelDataAt(toml: TomlFile, key: string): WheelData[] {
  return listAt(toml, key).map((item) => {
    const {
      path,
      'relative-to': base,
      ...others
    } = isRecord(item) ? item : ({ path: item } as Record<string, unknown>);
    if (typeof path !== 'string' || typeof (base ?? '') !== 'string' || Object.keys(others).length > 0)
      throw new Unsupported(`pkgsetup does not know an item of ${key}`);
    // Whether a closing ** finds files depends on the version of Python.
    if (/\*\*\/?$/.test(path)) throw new Unsupported(`'${path}' in ${key} ends in **`);
    return {
      pattern: requirePlainPath(path, key),
      base: base ? joinPath(requirePlainPath(base as string, key)) : undefined,
    };
  });
}

function requireNoCode({ toml, tree, host }: NativeRequest): void {
  const hook = stringAt(toml, `${TABLE}.custom-hook`) ?? 'pdm_build.py';
  if (leadsOutside(joinPath(hook)) || tree.item(joinPath(hook)))
    throw new Unsupported(`${hook} is a build hook`);
  if (flagAt(toml, `${TABLE}.run-setuptools`)) throw new Unsupported('run-setuptools is set');
  if (flagAt(toml, `${TABLE}.is-purelib`) === false) throw new Unsupported('is-purelib is false');
  if (host.env.PDM_BUILD_NO_CLEAN !== undefined) throw new Unsupported('PDM_BUILD_NO_CLEAN is set');
}

export function readSettings(request: NativeRequest): BuildSettings {
  const { toml, tree } = request;
  requireKnownKeys(toml, TABLE, KEYS);
  requireKnownKeys(toml, `${TABLE}.wheel-data`, ['scripts', 'data']);
  requireNoCode(request);
  const includes = rulesAt(toml, 'includes');
  const excludes = rulesAt(toml, 'excludes');
  const sourceIncludes = rulesAt(toml, 'source-includes');
  const usesSrc =
    includes.length === 0
      ? tree.isFolder('src')
      : includes.some(({ text }) => partsOf(text)[0] === 'src') &&
        !excludes.some(({ text }) => /^src\/?$/.test(text));
  const key = `${TABLE}.package-dir`;
  const packageDir = requirePlainPath(stringAt(toml, key) ?? (usesSrc ? 'src' : ''), key);
  if (includes.length === 0 && !tree.isFolder(joinPath(packageDir)))
    throw badValue(toml.origin(key), `'${packageDir}' is not a folder`, 'Correct the name.');
  return {
    includes,
    excludes: [{ text: '.pdm-build' }, ...excludes],
    sourceIncludes: sourceIncludes.length > 0 ? sourceIncludes : [{ text: 'tests' }],
    packageDir,
    wheelData: Object.fromEntries(
      ['scripts', 'data'].map((folder) => [folder, wheelDataAt(toml, `${TABLE}.wheel-data.${folder}`)]),
    ),
  };
}
