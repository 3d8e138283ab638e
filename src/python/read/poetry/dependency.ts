import { resolve } from 'node:path';
import { flag, list } from '../../../config/key-shapes.js';
import { text, within, wrongType } from '../../../config/shapes.js';
import { statOf } from '../../../files/listings.js';
import { realPathOf } from '../../../files/real-path.js';
import type { Origin } from '../../../project/origin.js';
import { isRecord } from '../../../project/project.js';
import { canonicalName } from '../../metadata/names.js';
import type { Requirement } from '../../metadata/requirements.js';
import { parseRequirement } from '../../metadata/requirements.js';
import { Unsupported } from '../unsupported.js';
import { unmatched } from './constraints.js';
import type { Condition } from './markers.js';
import { allOf, markerCondition, platformCondition, pythonCondition } from './markers.js';
import type { Release } from './release.js';
import { specifierOf } from './specifier.js';

export interface Dependency {
  name: string;
  extras: readonly string[];
  /** Empty for any version. */
  specifier: string;
  url?: string;
  condition?: Condition;
  isOptional: boolean;
  /** The project's extras that ask for it. */
  inExtras: string[];
}

const COMMON_KEYS = ['python', 'platform', 'markers', 'optional', 'extras'];
/** By the key that tells the kind of a dependency. */
const KINDS: Readonly<Record<string, readonly string[]>> = {
  git: ['branch', 'tag', 'rev', 'subdirectory', 'develop', 'allow-prereleases'],
  path: ['develop'],
  url: ['subdirectory'],
  version: ['allow-prereleases', 'source'],
};
const GIT_URL = /^(https?:\/\/|ssh:\/\/git@)[\w.-]+(\/\w[\w.-]*){2,}$/;
const PLAIN_PATH = /^[\w./-]+$/;

function gitUrl(source: string, reference: string | undefined): string {
  const url = source.replace(/^(git@[\w.-]+):(?=[A-Za-z])/, 'ssh://$1/');
  if (!GIT_URL.test(url) || (reference && !PLAIN_PATH.test(reference))) throw unmatched(source);
  return `git+${url}${reference ? `@${reference}` : ''}`;
}

/** poetry-core writes the folder's absolute path. */
function folderUrl(root: string, path: string): string {
  const folder = resolve(root, path);
  const isProject = statOf(resolve(folder, 'pyproject.toml'))?.isFile();
  const real = isProject && PLAIN_PATH.test(path) && !path.startsWith('/') ? realPathOf(folder) : '';
  if (!PLAIN_PATH.test(real) || realPathOf(resolve(realPathOf(root), path)) !== real)
    throw new Unsupported(`the project depends on the path '${path}'`);
  return `file://${real}`;
}

/** One constraint of [tool.poetry.dependencies]. */
export function tableDependency(
  name: string,
  value: unknown,
  origin: Origin,
  root: string,
  release: Release,
): Dependency {
  const table = typeof value === 'string' ? { version: value } : value;
  if (!isRecord(table)) throw wrongType(origin, 'a version range or a table', value);
  const kind = Object.keys(KINDS).find((key) => key in table);
  if (!kind && !release.since('2')) throw new Unsupported(`the dependency ${name} has no version`);
  const known = [kind, ...COMMON_KEYS, ...(KINDS[kind ?? 'version'] ?? [])];
  const unknown = Object.keys(table).find((key) => !known.includes(key));
  if (unknown) throw new Unsupported(`pkgsetup does not know '${unknown}' in the dependency ${name}`);
  const at = (key: string): string | undefined =>
    table[key] === undefined ? undefined : text.read(table[key], within(origin, key));
  const [git, path, markers, python, platform, folder] = [
    'git',
    'path',
    'markers',
    'python',
    'platform',
    'subdirectory',
  ].map(at);
  const url = git
    ? gitUrl(git, at('branch') || at('tag') || at('rev'))
    : path
      ? folderUrl(root, path)
      : at('url');
  if (kind && kind !== 'version' && !/^[a-z+]+:\/\/\S+$/.test(url ?? '')) throw unmatched(at(kind) ?? name);
  const conditions = [
    markers ? markerCondition(markers, release) : undefined,
    python ? pythonCondition(python, release) : undefined,
    platform ? platformCondition(platform, release) : undefined,
  ];
  return {
    name,
    extras: list.read(table.extras ?? [], within(origin, 'extras')),
    specifier: specifierOf(at('version') ?? '*', release),
    url: url && folder ? `${url}#subdirectory=${folder}` : url,
    condition: allOf(
      conditions.flatMap((each) => each ?? []),
      release,
    ),
    isOptional: flag.read(table.optional ?? false, within(origin, 'optional')),
    inExtras: [],
  };
}

/** Whether poetry-core passes the URL of a PEP 508 requirement on as it is. */
function isKeptUrl({ name, url = '' }: Requirement): boolean {
  const [, repository] =
    /^git\+(.+?)(@[\w./-]+)?(#subdirectory=[\w./-]+)?$/.exec(url.replace('://git@', '://')) ?? [];
  if (repository)
    return (
      GIT_URL.test(repository.replace(/^ssh:\/\//, '$&git@')) &&
      (!url.startsWith('git+ssh') || url.includes('://git@'))
    );
  // A wheel's file name replaces the requirement's name.
  return (
    /^https?:\/\/[\w./+-]+$/.test(url) &&
    (!url.endsWith('.whl') || /\/([^/-]+)-\d[^/]*$/.exec(url)?.[1] === name)
  );
}

/** A requirement of [project]. */
export function pep508Dependency(source: string, release: Release, extra?: string): Dependency {
  let requirement: Requirement;
  try {
    requirement = parseRequirement(source);
  } catch {
    // poetry-core takes more than PEP 508 does.
    throw unmatched(source);
  }
  const { name, extras, clauses, url, marker } = requirement;
  if (url && !isKeptUrl(requirement)) throw unmatched(source);
  return {
    name,
    extras,
    specifier: specifierOf(clauses.join(',') || '*', release, true),
    url,
    condition: marker && markerCondition(marker, release),
    isOptional: extra !== undefined,
    inExtras: extra === undefined ? [] : [canonicalName(extra)],
  };
}
