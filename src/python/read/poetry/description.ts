import { extname } from 'node:path';
import type { DescriptionScope } from '../../../config/config-description.js';
import { readNamedFiles } from '../../../config/config-description.js';
import { list, textMap } from '../../../config/key-shapes.js';
import type { Layer } from '../../../config/keys.js';
import { listOf, mapOf, objectOf, text } from '../../../config/shapes.js';
import type { TomlFile } from '../../../config/toml-file.js';
import { joinPath, leadsOutside } from '../../../files/paths.js';
import type { MetadataField } from '../../../project/core-metadata.js';
import { badValue } from '../../../project/origin.js';
import { isRecord } from '../../../project/project.js';
import { canonicalLicense } from '../../../project/spdx.js';
import { stringAt, stringsAt } from '../native/project-layer.js';
import { put } from '../reading.js';
import { requireKnownKeys, Unsupported } from '../unsupported.js';
import { knownLicense } from './licenses.js';
import { Pythons, withPythonClassifiers } from './pythons.js';
import type { Release } from './release.js';
import { isPythonKey, putRequirements } from './requirements.js';

export interface PoetryDescription {
  layer: Layer;
  /** Provides-Extra and Requires-Dist. */
  requirements: MetadataField[];
  pythonTag: string;
  readmes: string[];
}

const people = listOf(objectOf<{ name?: string; email?: string }>({ name: text, email: text }, []));
const LINKS = ['Homepage', 'Repository', 'Documentation'];
const README_TYPES: Readonly<Record<string, string>> = {
  '.md': 'text/markdown',
  '.markdown': 'text/markdown',
  '.rst': 'text/x-rst',
};

/** Whether the key has a value that is not empty. */
export function isGiven(toml: TomlFile, path: string): boolean {
  const value = toml.get(path);
  return typeof value === 'object' && value !== null ? Object.keys(value).length > 0 : Boolean(value);
}

/** Where a field is read: [tool.poetry] fills what [project] leaves empty, whether or not that is `dynamic`. */
function placeOf(toml: TomlFile, field: string, legacy: string = field): string {
  return isGiven(toml, `project.${field}`) ? `project.${field}` : `tool.poetry.${legacy}`;
}

/** Only the first person is written. */
function putPerson(layer: Layer, toml: TomlFile, role: 'author' | 'maintainer'): void {
  const path = placeOf(toml, `${role}s`);
  const origin = toml.origin(path);
  const [first] = path.startsWith('project.')
    ? people
        .read(toml.get(path), origin)
        .map(({ name, email }) => (name && email ? `${name} <${email}>` : name || email || ''))
    : (stringsAt(toml, path) ?? []);
  if (first === undefined) return;
  const [, name, email] = /^([^<>]+)(?: <(.+)>)?$/.exec(first.normalize('NFC')) ?? [];
  if (!name)
    throw badValue(origin, `'${first}' is not a name with an address`, 'Write it as "Name <address>".');
  put(layer, role, name, origin);
  put(layer, `${role}Email`, email, origin);
}

function readInside(scope: DescriptionScope, toml: TomlFile, path: string, files: readonly string[]): string {
  const outside = files.find((file) => leadsOutside(joinPath(file)));
  if (outside) throw new Unsupported(`${outside} is outside the project`);
  return readNamedFiles(files, toml.origin(path), scope);
}

/** Gives the files that it read. */
function putReadme(layer: Layer, toml: TomlFile, scope: DescriptionScope): string[] {
  const path = placeOf(toml, 'readme');
  const [value = [], origin] = [toml.get(path), toml.origin(path)];
  const isTable = isRecord(value) && path.startsWith('project.');
  if (isTable) requireKnownKeys(toml, path, ['file' in value ? 'file' : 'text', 'content-type']);
  const files = list.read([isTable ? (value.file ?? []) : value].flat(), origin).filter(Boolean);
  const content =
    files.length > 0 ? readInside(scope, toml, path, files) : stringAt(toml, `${path}.text`) || undefined;
  const type = isTable
    ? stringAt(toml, `${path}.content-type`)
    : files[0] && (README_TYPES[extname(files[0])] ?? 'text/plain');
  if (isTable && !type) throw badValue(origin, 'it has no content-type', 'Add one, such as "text/markdown".');
  if (files.length === 1) put(layer, 'readme', files[0], origin);
  put(layer, 'longDescription', content, origin);
  put(layer, 'longDescriptionContentType', type, origin);
  return files.map((file) => joinPath(file));
}

/** Gives the licence's classifier. An SPDX expression in [project] has none. */
function putLicense(layer: Layer, toml: TomlFile, scope: DescriptionScope, release: Release): string[] {
  const path = placeOf(toml, 'license');
  const origin = toml.origin(path);
  let given: string | undefined;
  if (path.startsWith('project.') && isRecord(toml.get(path))) {
    requireKnownKeys(toml, path, [isGiven(toml, `${path}.text`) ? 'text' : 'file']);
    if (release.since('2.2') && toml.get('project.license-files') !== undefined)
      throw badValue(
        origin,
        'beside license-files it must be an SPDX expression',
        'Write it as license = "MIT".',
      );
    const file = stringAt(toml, `${path}.file`);
    given = file ? readInside(scope, toml, path, [file]) : stringAt(toml, `${path}.text`);
  } else {
    given = stringAt(toml, path);
    const expression =
      given && path.startsWith('project.') && release.since('2.2') && canonicalLicense(given);
    if (expression) {
      put(layer, 'licenseExpression', expression, origin);
      return [];
    }
  }
  if (!given) return [];
  if (!release.since('2') && /[\r\n]/.test(given)) throw new Unsupported('the licence has several lines');
  const { license, classifier } = knownLicense(given);
  put(layer, 'license', license.trim(), origin);
  return [classifier];
}

function putUrls(layer: Layer, toml: TomlFile, release: Release): void {
  const path = placeOf(toml, 'urls');
  const given = Object.entries(textMap.read(toml.table(path), toml.origin(path)));
  const isStandard = path.startsWith('project.');
  const links = LINKS.flatMap((label): [string, string][] => {
    const key = label.toLowerCase();
    const url = isStandard
      ? given.findLast(([name]) => name.toLowerCase() === key)?.[1]
      : stringAt(toml, `tool.poetry.${key}`);
    return url ? [[label, url]] : [];
  });
  const others = given.filter(
    ([name]) => !isStandard || !LINKS.some((label) => label.toLowerCase() === name.toLowerCase()),
  );
  const urls = new Map([...links, ...others]);
  const place = (label = ''): string => (isStandard || !label ? path : `tool.poetry.${label.toLowerCase()}`);
  const [label, home] = links.find(([name]) => name !== 'Documentation') ?? [];
  if (home && !release.since('2')) {
    put(layer, 'url', home, toml.origin(place(label)));
    if (urls.get('Homepage') === home) urls.delete('Homepage');
  }
  // By their first letters only.
  const sorted = [...urls].sort(([a], [b]) => (a.codePointAt(0) ?? 0) - (b.codePointAt(0) ?? 0));
  if (sorted.length > 0)
    put(layer, 'projectUrls', Object.fromEntries(sorted), toml.origin(place(links[0]?.[0])));
}

/** The commands of [tool.poetry.scripts]: a `console` one names a function, a `file` one a file. */
export function legacyScripts(toml: TomlFile, type: 'console' | 'file'): [name: string, reference: string][] {
  return Object.entries(toml.table('tool.poetry.scripts')).flatMap(([name, value]) => {
    const script = isRecord(value) ? value : { type: 'console', reference: value };
    if (
      Object.keys(script).sort().join() !== 'reference,type' ||
      !['console', 'file'].includes(script.type as string)
    )
      throw new Unsupported(`the script ${name} is more than a reference and a type`);
    const reference = text.read(script.reference, toml.origin(`tool.poetry.scripts.${name}`));
    return script.type === type && reference ? [[name, reference]] : [];
  });
}

function putEntryPoints(layer: Layer, toml: TomlFile): void {
  const [scripts, others] = [placeOf(toml, 'scripts'), placeOf(toml, 'entry-points', 'plugins')];
  const at = (path: string): Record<string, string> => textMap.read(toml.table(path), toml.origin(path));
  const commands = {
    console_scripts: scripts.startsWith('project.')
      ? at(scripts)
      : Object.fromEntries(legacyScripts(toml, 'console')),
    gui_scripts: at('project.gui-scripts'),
  };
  const groups = Object.entries(commands).filter(([, entries]) => Object.keys(entries).length > 0);
  for (const [group, entries] of Object.entries(
    mapOf(textMap).read(toml.table(others), toml.origin(others)),
  )) {
    if (/^(console|gui)-scripts$/.test(group) || groups.some(([name]) => name === group))
      throw new Unsupported(`${others} has the group ${group}`);
    groups.push([group, entries]);
  }
  if (groups.some(([, entries]) => Object.keys(entries).some((name) => name.includes(' '))))
    throw new Unsupported("an entry point's name has a space");
  const path = [scripts, 'project.gui-scripts', others].find((each) => isGiven(toml, each));
  if (path && groups.length > 0) put(layer, 'entryPoints', Object.fromEntries(groups), toml.origin(path));
}

/** Gives the Pythons that decide the classifiers and the tag: those of [tool.poetry], which may be fewer. */
function putPythons(layer: Layer, toml: TomlFile, release: Release): Pythons {
  const key = Object.keys(toml.table('tool.poetry.dependencies')).findLast(isPythonKey) ?? 'python';
  const [standardPath, legacyPath] = ['project.requires-python', `tool.poetry.dependencies.${key}`];
  if (typeof toml.get(legacyPath) === 'object') throw new Unsupported(`${legacyPath} is not a string`);
  const standard = stringAt(toml, standardPath) ?? '*';
  const pythons = new Pythons(stringAt(toml, legacyPath) ?? standard, release);
  if (standard === '*') put(layer, 'pythonRequires', pythons.specifier, toml.origin(legacyPath));
  else if (pythons.isWithin(new Pythons(standard, release)))
    put(layer, 'pythonRequires', standard, toml.origin(standardPath));
  else
    throw badValue(
      toml.origin(legacyPath),
      `it admits Pythons that requires-python ('${standard}') does not`,
      'Narrow it, or remove it.',
    );
  return pythons;
}

/** What [project] and [tool.poetry] say together. */
export function describe(toml: TomlFile, scope: DescriptionScope, release: Release): PoetryDescription {
  const layer: Layer = {};
  for (const key of ['name', 'version', 'description'] as const) {
    const path = placeOf(toml, key);
    const value = stringAt(toml, path);
    if (value?.includes('\n')) throw badValue(toml.origin(path), 'it has several lines', 'Write it on one.');
    if (value) put(layer, key, value, toml.origin(path));
    else if (key !== 'description')
      throw badValue(
        toml.origin(isGiven(toml, 'project') ? 'project' : 'tool.poetry'),
        `it has no ${key}`,
        `Add ${key} = "..." to it.`,
      );
  }
  const keywords = placeOf(toml, 'keywords');
  if (isGiven(toml, keywords)) put(layer, 'keywords', stringsAt(toml, keywords), toml.origin(keywords));
  putPerson(layer, toml, 'author');
  putPerson(layer, toml, 'maintainer');
  putUrls(layer, toml, release);
  putEntryPoints(layer, toml);
  const pythons = putPythons(layer, toml, release);
  const licenseClassifiers = putLicense(layer, toml, scope, release);
  const path = placeOf(toml, 'classifiers');
  const own = stringsAt(toml, path) ?? [];
  const classifiers = path.startsWith('project.')
    ? own
    : withPythonClassifiers([...own, ...licenseClassifiers], pythons);
  put(
    layer,
    'classifiers',
    classifiers,
    own.length > 0
      ? toml.origin(path)
      : { ...(layer.pythonRequires ?? layer.name)?.origin, source: 'manifest' },
  );
  return {
    layer,
    readmes: putReadme(layer, toml, scope),
    requirements: putRequirements(layer, toml, scope.root, release),
    pythonTag: pythons.tag,
  };
}
