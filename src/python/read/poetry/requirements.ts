import { listMap } from '../../../config/key-shapes.js';
import type { Layer } from '../../../config/keys.js';
import type { TomlFile } from '../../../config/toml-file.js';
import type { MetadataField } from '../../../project/core-metadata.js';
import { canonicalName } from '../../metadata/names.js';
import { stringsAt } from '../native/project-layer.js';
import { dynamicFields } from '../project-table.js';
import { put } from '../reading.js';
import { Unsupported } from '../unsupported.js';
import type { Dependency } from './dependency.js';
import { pep508Dependency, tableDependency } from './dependency.js';
import { comparisonsIn, formatCondition } from './markers.js';
import type { Release } from './release.js';

const TABLE = 'tool.poetry.dependencies';
const EXTRAS = 'tool.poetry.extras';
const OPTIONAL = 'project.optional-dependencies';

export const isPythonKey = (name: string): boolean => name.toLowerCase() === 'python';

function hasOwnExtra({ condition }: Dependency): boolean {
  return condition !== undefined && comparisonsIn(condition).some(({ variable }) => variable === 'extra');
}

function format(dependency: Dependency, inExtras: readonly string[]): string {
  const { name, extras, specifier, url, condition } = dependency;
  const features = [...new Set(extras.map(canonicalName))].sort().join(',');
  const markers = [
    condition && formatCondition(condition),
    !hasOwnExtra(dependency) && inExtras.map((extra) => `extra == "${extra}"`).join(' or '),
  ].filter(Boolean);
  const marker = markers.length > 1 ? markers.map((each) => `(${each})`).join(' and ') : markers[0];
  const what = url ? ` @ ${url}` : specifier && ` (${specifier})`;
  return `${name}${features && `[${features}]`}${what}${marker ? ` ; ${marker}` : ''}`;
}

function tableDependencies(toml: TomlFile, root: string, release: Release): Dependency[] {
  return Object.entries(toml.table(TABLE))
    .filter(([name]) => !isPythonKey(name))
    .flatMap(([name, value]) =>
      [value]
        .flat()
        .map((each) => tableDependency(name, each, toml.origin(`${TABLE}.${name}`), root, release)),
    );
}

function extrasAt(toml: TomlFile, path: string): [name: string, members: string[]][] {
  const extras = Object.entries(listMap.read(toml.table(path), toml.origin(path)));
  const names = extras.map(([name]) => canonicalName(name));
  if (new Set(names).size < names.length) throw new Unsupported(`two extras in ${path} have one name`);
  return extras.map(([name, members]) => [canonicalName(name), members]);
}

/** Beside requirements in [project], those of [tool.poetry] only serve the lock file, unless they are `dynamic`. */
function mainDependencies(toml: TomlFile, own: Dependency[], fromTable: () => Dependency[]): Dependency[] {
  if (own.length === 0) return fromTable();
  if (!dynamicFields(toml).some((field) => field.endsWith('dependencies'))) return own;
  const isOptional = (each: Dependency): boolean => each.isOptional || hasOwnExtra(each);
  const kinds = new Set(own.map(isOptional));
  return kinds.size > 1 ? own : [...own, ...fromTable().filter((each) => !kinds.has(isOptional(each)))];
}

/** Puts the requirements into `layer`, and gives Provides-Extra and Requires-Dist in poetry-core's spelling. */
export function putRequirements(
  layer: Layer,
  toml: TomlFile,
  root: string,
  release: Release,
): MetadataField[] {
  const required = stringsAt(toml, 'project.dependencies') ?? [];
  const optional = extrasAt(toml, OPTIONAL);
  const own = [
    ...required.map((each) => pep508Dependency(each, release)),
    ...optional.flatMap(([extra, members]) => members.map((each) => pep508Dependency(each, release, extra))),
  ];
  const all = mainDependencies(toml, own, () => tableDependencies(toml, root, release));
  const named = required.length + optional.length === 0 ? extrasAt(toml, EXTRAS) : [];
  for (const [extra, members] of named)
    for (const member of members) {
      if (!/^[\w.-]+$/.test(member))
        throw new Unsupported(`the extra ${extra} lists '${member}', which is not a name`);
      for (const each of all)
        if (canonicalName(each.name) === canonicalName(member)) each.inExtras.push(extra);
    }
  // Before 2.1, an optional dependency that no extra names was always required.
  const written = all.filter(
    (each) => !each.isOptional || each.inExtras.length > 0 || hasOwnExtra(each) || !release.since('2.1'),
  );
  const extras = [...optional, ...named].map(([name]) => name);

  const members = (extra?: string): string[] => [
    ...new Set(
      written
        .filter((each) =>
          extra === undefined
            ? each.inExtras.length === 0 || hasOwnExtra(each)
            : each.inExtras.includes(extra) && !hasOwnExtra(each),
        )
        .map((each) => format(each, [])),
    ),
  ];
  if (members().length > 0)
    put(
      layer,
      'installRequires',
      members(),
      toml.origin(required.length > 0 ? 'project.dependencies' : TABLE),
    );
  if (extras.length > 0)
    put(
      layer,
      'extrasRequire',
      Object.fromEntries(extras.map((extra) => [extra, members(extra)])),
      toml.origin(optional.length > 0 ? OPTIONAL : EXTRAS),
    );
  return [
    ...extras.sort().map((extra): MetadataField => ['Provides-Extra', extra]),
    ...written
      .map((each) => format(each, each.inExtras))
      .sort()
      .map((line): MetadataField => ['Requires-Dist', line]),
  ];
}
