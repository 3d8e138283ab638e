import { badValue, type Origin } from '../../../project/origin.js';
import type { Position } from '../../../repo/position.js';
import { formatVersion, parseVersion, publicVersion } from '../../metadata/versions.js';
import { type ScmState, stateAt } from './state.js';
import { splitTag, type TagRule, tagPattern } from './tags.js';

export interface SchemeInput extends ScmState {
  now: Date;
  tags: TagRule;
  origin: Origin;
}

type Tagged = Pick<SchemeInput, 'tag' | 'origin'>;
type Scheme = (input: SchemeInput) => string;

export const shortNode = (node: string | undefined): string | undefined => node?.slice(0, 10);
const isExact = ({ distance, isDirty }: ScmState): boolean => distance === 0 && !isDirty;
const tagOf = ({ tag }: Pick<ScmState, 'tag'>): string => formatVersion(publicVersion(tag));

/** A scheme that gives a clean tag as it is, and otherwise a development release of what `next` guesses. */
function developing(next: Scheme): Scheme {
  return (input) => (isExact(input) ? tagOf(input) : `${next(input)}.dev${input.distance}`);
}

/** A tag that ends in .dev0 announces the next release. */
function announced(input: Tagged): string | undefined {
  if (input.tag.dev === undefined) return undefined;
  if (input.tag.dev === 0n) return tagOf(input).replace(/\.dev0$/, '');
  const problem = `no version follows from the tag ${tagOf(input)}, since commits are counted as .devN`;
  throw badValue(input.origin, problem, 'Delete that tag, or add one that ends in .dev0.');
}

/** The release that the commits after a tag lead to. */
export const nextNumber = (input: Tagged): string =>
  announced(input) ?? tagOf(input).replace(/\d+$/, (last) => `${BigInt(last) + 1n}`);

const firstPost: Scheme = (input) => {
  if (input.tag.post === undefined || input.tag.dev !== undefined)
    return announced(input) ?? `${tagOf(input)}.post1`;
  throw badValue(
    input.origin,
    `no-guess-dev can't follow the post-release ${tagOf(input)}`,
    'Tag a new release.',
  );
};

/** Raises the minor (`place` 1) or the patch number (2). */
function nextSemantic({ tag: { epoch, release, dev } }: ScmState, place: number): string {
  const raised = [0, 1, 2].map((at) => (at > place ? 0n : (release[at] ?? 0n) + (at === place ? 1n : 0n)));
  return formatVersion({
    epoch,
    release: dev === 0n ? [...release, 0n, 0n].slice(0, Math.max(3, release.length)) : raised,
  });
}

const semantic = developing((input) => nextSemantic(input, input.branch?.includes('feature') ? 1 : 2));

const byReleaseBranch = developing((input) => {
  const series = (version: string): string => version.replace(/^v/, '').split('.').slice(0, 2).join('.');
  const [named] = splitTag(input.branch?.split('/').at(-1) ?? '', input.tags) ?? [];
  return named && series(named) === series(tagOf(input)) ? nextNumber(input) : nextSemantic(input, 1);
});

const CALENDAR = /^[vV]?(\d{2}|\d{4})\.(\d{1,2})\.(\d{1,2})(?:\.(\d*))?$/;

const nextOfTheDay = developing((input) => {
  const [, year = '', month, day, patch = ''] = CALENDAR.exec(tagOf(input)) ?? [];
  const [fullYear = 0, ...rest] = (input.nodeDate ?? input.now.toISOString().slice(0, 10))
    .split('-')
    .map(Number);
  const today = [year.length === 4 ? fullYear : fullYear % 100, ...rest].join('.');
  return `${today}.${today === `${year}.${month}.${day}` ? Number(patch) + 1 : 0}`;
});

const byCalendar: Scheme = (input) => {
  const name = input.branch?.startsWith('release-') ? input.branch.split('-').at(-1) : undefined;
  const [named = ''] = splitTag(name ?? '', input.tags) ?? [];
  return !isExact(input) && CALENDAR.test(named) ? named : nextOfTheDay(input);
};

/** The first of each table is the default. */
export const VERSION_SCHEMES: Readonly<Record<string, Scheme>> = {
  'guess-next-dev': developing(nextNumber),
  'no-guess-dev': developing(firstPost),
  'post-release': (input) => (isExact(input) ? tagOf(input) : `${tagOf(input)}.post${input.distance}`),
  'only-version': tagOf,
  'semver-pep440': semantic,
  'python-simplified-semver': semantic,
  'semver-pep440-release-branch': byReleaseBranch,
  'release-branch-semver': byReleaseBranch,
  'calver-by-date': byCalendar,
};

function nodeAndTime(digits: number): Scheme {
  return (input) => {
    const time = `d${input.now.toISOString().replace(/\D/g, '').slice(0, digits)}`;
    return [!isExact(input) && shortNode(input.node), input.isDirty && time].filter(Boolean).join('.');
  };
}

export const LOCAL_SCHEMES: Readonly<Record<string, Scheme>> = {
  'node-and-date': nodeAndTime(8),
  'node-and-timestamp': nodeAndTime(14),
  'dirty-tag': ({ isDirty }) => (isDirty ? 'dirty' : ''),
  'no-local-version': () => '',
  'no-local-version-strict': ({ isDirty, origin }) => {
    if (!isDirty) return '';
    throw badValue(origin, 'the local scheme allows no uncommitted changes', 'Commit or stash them.');
  },
};

export function applySchemes(input: SchemeInput, versionScheme: string, localScheme: string): string {
  const labels = [
    ...(input.tag.local ?? []).map(String),
    ...(LOCAL_SCHEMES[localScheme] as Scheme)(input).split('.'),
  ];
  const local = [...new Set(labels)].filter(Boolean).join('.');
  const version = (VERSION_SCHEMES[versionScheme] as Scheme)(input) + (local && `+${local}`);
  if (parseVersion(version)) return version;
  throw badValue(
    input.origin,
    `${versionScheme} gives '${version}', which is not a version`,
    'Tag a new release.',
  );
}

/** The version by the default options, which `versionFrom` gives. */
export function defaultVersionAt(position: Position, now: Date, origin: Origin): string {
  const tags = { prefix: '', pattern: tagPattern(undefined) };
  return applySchemes(
    { ...stateAt(position, tags, origin), now, tags, origin },
    'guess-next-dev',
    'node-and-date',
  );
}
