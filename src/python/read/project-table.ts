import { readNamedFiles } from '../../config/config-description.js';
import { list } from '../../config/key-shapes.js';
import type { Layer } from '../../config/keys.js';
import { readmeType } from '../../config/merge.js';
import { listOf, objectOf, text, wrongType } from '../../config/shapes.js';
import type { TomlFile } from '../../config/toml-file.js';
import { joinPath } from '../../files/paths.js';
import { describePlace } from '../../project/errors.js';
import { badValue, type Origin } from '../../project/origin.js';
import { type DescriptionKey, isRecord } from '../../project/project.js';
import { didYouMean } from '../../project/words.js';
import { checkImportNames } from '../metadata/import-names.js';
import { put, type Reading } from './reading.js';

/** The keys of a description that each field of [project] gives. */
const FIELDS: Readonly<Record<string, readonly DescriptionKey[]>> = {
  name: ['name'],
  version: ['version'],
  description: ['description'],
  readme: ['longDescription', 'longDescriptionContentType', 'readme'],
  'requires-python': ['pythonRequires'],
  license: ['license', 'licenseExpression'],
  'license-files': ['licenseFiles'],
  authors: ['author', 'authorEmail'],
  maintainers: ['maintainer', 'maintainerEmail'],
  keywords: ['keywords'],
  classifiers: ['classifiers'],
  urls: ['projectUrls'],
  scripts: [],
  'gui-scripts': [],
  'entry-points': [],
  dependencies: ['installRequires'],
  'optional-dependencies': ['extrasRequire'],
  'import-names': [],
  'import-namespaces': [],
  dynamic: [],
};
export const PROJECT_FIELDS = Object.keys(FIELDS);
const ENTRY_POINT_FIELDS = ['scripts', 'gui-scripts', 'entry-points'];

const people = listOf(objectOf<{ name?: string; email?: string }>({ name: text, email: text }, []));
const fileOrText = objectOf<{ file?: string; text?: string; contentType?: string; charset?: string }>(
  { file: text, text, contentType: text, charset: text },
  [],
);

function putPeople(layer: Layer, role: 'author' | 'maintainer', value: unknown, origin: Origin): void {
  const all = people.read(value, origin);
  const quoted = (name: string): string =>
    /[()<>@,:;."[\]\\]/.test(name) ? `"${name.replace(/["\\]/g, '\\$&')}"` : name;
  const names = all.flatMap(({ name, email }) => (name && !email ? [name] : []));
  const addresses = all.flatMap(({ name, email }) =>
    email ? [name ? `${quoted(name)} <${email}>` : email] : [],
  );
  put(layer, role, names.join(', ') || undefined, origin);
  put(layer, `${role}Email`, addresses.join(', ') || undefined, origin);
}

function readFileOrText(
  reading: Reading,
  value: unknown,
  origin: Origin,
): { content: string; type?: string } {
  const { file, text: given, contentType } = fileOrText.read(value, origin);
  if ((file === undefined) === (given === undefined))
    throw badValue(origin, "it needs either 'file' or 'text'", 'Give exactly one of the two.');
  return {
    content: given ?? readNamedFiles([file as string], origin, reading, 'longDescription'),
    type: contentType,
  };
}

function putField(reading: Reading, layer: Layer, field: string, value: unknown, origin: Origin): void {
  if (field === 'readme' && typeof value === 'string') {
    readNamedFiles([value], origin, reading, 'readme');
    if (reading.filesRead.has(joinPath(value))) put(layer, 'readme', value, origin);
    else put(layer, 'longDescriptionContentType', readmeType(value), origin);
  } else if (field === 'readme') {
    const { content, type } = readFileOrText(reading, value, origin);
    put(layer, 'longDescription', content, origin);
    put(layer, 'longDescriptionContentType', type, origin);
  } else if (field === 'license') {
    if (typeof value === 'string') put(layer, 'licenseExpression', value, origin);
    else put(layer, 'license', readFileOrText(reading, value, origin).content, origin);
  } else if (field === 'authors' || field === 'maintainers') {
    putPeople(layer, field === 'authors' ? 'author' : 'maintainer', value, origin);
  } else if (field === 'import-names') reading.facts.importNames = list.read(value, origin);
  else if (field === 'import-namespaces') reading.facts.importNamespaces = list.read(value, origin);
  else if (FIELDS[field]?.[0]) put(layer, FIELDS[field][0], value, origin);
}

export function dynamicFields(toml: TomlFile): string[] {
  return list.read(toml.get('project.dynamic') ?? [], toml.origin('project.dynamic'));
}

/** The description that [project] gives. */
export function layerFromProjectTable(reading: Reading, toml: TomlFile): Layer {
  const table = toml.table('project');
  const dynamic = dynamicFields(toml);
  const layer: Layer = {};
  for (const field of [...Object.keys(table), ...dynamic]) {
    const origin = toml.origin(field in table ? `project.${field}` : 'project.dynamic');
    if (!Object.hasOwn(FIELDS, field))
      throw badValue(origin, `[project] has no field '${field}'`, didYouMean(field, Object.keys(FIELDS)));
    if (!(field in table)) continue;
    if (dynamic.includes(field))
      throw badValue(origin, 'it is also listed in dynamic', 'Remove one of the two.');
    if (field === 'dependencies' && !Array.isArray(table[field]))
      throw wrongType(origin, 'a list', table[field]);
    putField(reading, layer, field, table[field], origin);
  }
  checkImportNames(reading.facts, (field) => toml.origin(`project.${field}`));
  const given = ENTRY_POINT_FIELDS.find((field) => field in table);
  const groups = {
    ...toml.table('project.entry-points'),
    ...(isRecord(table.scripts) && { console_scripts: table.scripts }),
    ...(isRecord(table['gui-scripts']) && { gui_scripts: table['gui-scripts'] }),
  };
  for (const field of ENTRY_POINT_FIELDS) toml.table(`project.${field}`);
  if (given) put(layer, 'entryPoints', groups, toml.origin(`project.${given}`));
  return layer;
}

/** Takes out of `layer` what only [project] may say: each field that it does not list in `dynamic`. */
export function dropUndeclared(reading: Reading, toml: TomlFile, layer: Layer): void {
  const dynamic = dynamicFields(toml);
  const table = toml.table('project');
  const owners = Object.entries(FIELDS)
    .filter(([field]) => field !== 'license-files' || field in table)
    .map(([field, keys]) => ({ fields: [field], keys }));
  for (const { fields, keys } of [
    ...owners,
    { fields: ENTRY_POINT_FIELDS, keys: ['entryPoints'] as const },
  ]) {
    if (fields.some((field) => dynamic.includes(field))) continue;
    for (const key of keys) {
      const origin = layer[key]?.origin;
      delete layer[key];
      if (!origin || fields.some((field) => field in table)) continue;
      reading.reporter.warn(
        `${describePlace(origin)}: ignored, since [project] does not list '${fields[0]}' in dynamic`,
      );
    }
  }
}

/** [project] must state its name, and state its version or call it dynamic. */
export function requireIdentity(toml: TomlFile, described: Layer): void {
  for (const key of ['name', 'version'] as const) {
    if (described[key] || (key === 'version' && dynamicFields(toml).includes(key))) continue;
    const hint = key === 'name' ? 'Add name = "..." to it.' : 'Add version = "1.0", or list it in dynamic.';
    throw badValue(toml.origin('project'), `it has no ${key}`, hint);
  }
}
