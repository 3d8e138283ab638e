import type { DescriptionKey, Project } from '../../../project/project.js';
import { isRecord } from '../../../project/project.js';
import { formatMarker } from '../../metadata/markers.js';
import { canonicalName } from '../../metadata/names.js';
import { parseRequirement } from '../../metadata/requirements.js';
import { projectFields } from '../frozen-pyproject.js';
import type { Release } from './release.js';
import { isPythonKey } from './requirements.js';

type Table = Record<string, unknown>;

function tableIn(parent: Table, name: string): Table {
  if (!isRecord(parent[name])) parent[name] = {};
  return parent[name] as Table;
}

function entriesOf(table: unknown, isKept: (name: string, value: unknown) => boolean): Table {
  return Object.fromEntries(
    Object.entries(isRecord(table) ? table : {}).filter(([name, value]) => isKept(name, value)),
  );
}

const fileScripts = (poetry: Table): Table =>
  entriesOf(poetry.scripts, (_, script) => isRecord(script) && script.type === 'file');

/** The first is replaced: poetry-core writes no other. */
function people(others: unknown, name?: string, email?: string): string[] {
  const first = name && email ? `${name} <${email}>` : name || email;
  return first ? [first, ...(Array.isArray(others) ? others.slice(1) : [])] : [];
}

/** Undefined if [tool.poetry] can't say them: there an extra names a package, not one of its constraints. */
function legacyRequirements(
  { installRequires = [], extrasRequire = {} }: Project,
  poetry: Table,
): Table | undefined {
  const extras = Object.entries(extrasRequire);
  const constraints = new Map<string, Table[]>();
  const uses = new Map<string, string>();
  for (const [extra, members] of [['', installRequires] as const, ...extras])
    for (const source of members) {
      const { name, extras: features, clauses, url, marker } = parseRequirement(source);
      const askers = [['', installRequires] as const, ...extras]
        .flatMap(([each, list]) => (list.includes(source) ? each : []))
        .join();
      const isSayable =
        !url &&
        !extra.includes(':') &&
        !askers.startsWith(',') &&
        (uses.get(canonicalName(name)) ?? askers) === askers;
      if (!isSayable) return undefined;
      uses.set(canonicalName(name), askers);
      if (askers.split(',')[0] !== extra) continue;
      const constraint = {
        version: clauses.join(',') || '*',
        ...(features.length > 0 && { extras: features }),
        ...(marker && { markers: formatMarker(marker) }),
        ...(extra && { optional: true }),
      };
      constraints.set(name, [...(constraints.get(name) ?? []), constraint]);
    }
  return {
    dependencies: {
      ...entriesOf(poetry.dependencies, isPythonKey),
      ...Object.fromEntries([...constraints].map(([name, list]) => [name, list.length > 1 ? list : list[0]])),
    },
    extras: Object.fromEntries(
      extras.map(([extra, members]) => [
        extra,
        [...new Set(members.map((each) => parseRequirement(each).name))],
      ]),
    ),
  };
}

/** The keys of [tool.poetry] that say what `key` says; undefined if there are none. */
function legacyFields(project: Project, key: DescriptionKey, poetry: Table): Table | undefined {
  switch (key) {
    case 'name':
    case 'version':
    case 'description':
    case 'keywords':
    case 'classifiers':
    case 'license':
    case 'readme':
      return { [key]: project[key] };
    case 'author':
    case 'authorEmail':
      return { authors: people(poetry.authors, project.author, project.authorEmail) };
    case 'maintainer':
    case 'maintainerEmail':
      return { maintainers: people(poetry.maintainers, project.maintainer, project.maintainerEmail) };
    case 'url':
      return { homepage: project.url, urls: entriesOf(poetry.urls, (label) => label !== 'Homepage') };
    case 'projectUrls':
      return {
        homepage: project.url,
        repository: undefined,
        documentation: undefined,
        urls: project.projectUrls,
      };
    case 'pythonRequires':
      return {
        dependencies: {
          python: project.pythonRequires || '*',
          ...entriesOf(poetry.dependencies, (name) => !isPythonKey(name)),
        },
      };
    case 'installRequires':
    case 'extrasRequire':
      return legacyRequirements(project, poetry);
    case 'entryPoints': {
      const { console_scripts: commands, ...plugins } = project.entryPoints ?? {};
      return { scripts: { ...fileScripts(poetry), ...commands }, plugins };
    }
    default:
      return undefined;
  }
}

/** What [project] must say for `key`, and what [tool.poetry] must then no longer say. */
function standardEdit(
  project: Project,
  key: DescriptionKey,
  poetry: Table,
): [standard: Table | undefined, legacy: Table] {
  if (key === 'installRequires' || key === 'extrasRequire') {
    if (Object.keys(project.extrasRequire ?? {}).some((extra) => extra.includes(':'))) return [undefined, {}];
    const fields = {
      dependencies: project.installRequires ?? [],
      'optional-dependencies': project.extrasRequire,
    };
    return [fields, { dependencies: entriesOf(poetry.dependencies, isPythonKey), extras: undefined }];
  }
  if (key === 'url' || key === 'projectUrls') {
    const others = entriesOf(
      project.projectUrls,
      (label) => !project.url || label.toLowerCase() !== 'homepage',
    );
    const urls = { ...(project.url && { Homepage: project.url }), ...others };
    return [
      { urls },
      { homepage: undefined, repository: undefined, documentation: undefined, urls: undefined },
    ];
  }
  if (key === 'readme') return [{ readme: project.readme }, { readme: undefined }];
  if (key === 'license') return [{ license: project.license }, { license: undefined }];
  const fields = projectFields(project, key);
  if (key === 'pythonRequires')
    return [fields, { dependencies: entriesOf(poetry.dependencies, (name) => !isPythonKey(name)) }];
  if (key === 'entryPoints') return [fields, { scripts: fileScripts(poetry), plugins: undefined }];
  return [fields, Object.fromEntries(Object.keys(fields ?? {}).map((field) => [field, undefined]))];
}

function assign(table: Table, fields: Table): void {
  for (const [name, value] of Object.entries(fields)) {
    if (value === undefined || (isRecord(value) && Object.keys(value).length === 0)) delete table[name];
    else table[name] = value;
  }
}

/** Writes `keys` into a parsed pyproject.toml, where `release` finds them. Gives those that it can't say. */
export function writeOverrides(
  document: Table,
  project: Project,
  keys: readonly DescriptionKey[],
  release: Release,
): DescriptionKey[] {
  const poetry = tableIn(tableIn(document, 'tool'), 'poetry');
  const standard = release.since('2') && isRecord(document.project) ? document.project : undefined;
  return keys.filter((key) => {
    const comesFromReadme =
      key.startsWith('longDescription') && project.origins[key] === project.origins.readme;
    if (comesFromReadme && keys.includes('readme')) return false;
    const [fields, legacy] = standard
      ? standardEdit(project, key, poetry)
      : [legacyFields(project, key, poetry), {}];
    if (!fields) return true;
    assign(standard ?? poetry, fields);
    assign(poetry, legacy);
    if (Array.isArray(standard?.dynamic))
      standard.dynamic = standard.dynamic.filter((field) => !(field in fields));
    return false;
  });
}
