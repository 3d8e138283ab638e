import type { Version } from '../../metadata/versions.js';
import { formatVersion, parseVersion } from '../../metadata/versions.js';
import { Unsupported } from '../unsupported.js';
import type { Bound, Interval } from './intervals.js';
import { boundAt, byStart, compareBounds, formatInterval, isPoint, overlaps, precedes } from './intervals.js';
import type { Release } from './release.js';

/** One of `^1.2`, `>=1`, `1.*` and `!=1.5`: the versions that it names. */
export interface Clause extends Interval {
  isExclusion?: boolean;
  /** `1.2.*`, if it is written so. */
  wildcard?: string;
}

/** Clauses that must all hold. */
export interface Conjunction {
  clauses: Clause[];
  span: Interval;
  /** The exclusions that cut into the span. */
  holes: Clause[];
}

/** poetry-core rewrites a constraint in many ways. The forms that are not known here are handed over. */
export function unmatched(constraint: string): Unsupported {
  return new Unsupported(`pkgsetup does not know how poetry-core writes '${constraint}'`);
}

/** The first version after those that share the numbers up to place `at`, in as many numbers as `version` has. */
function after({ release }: Version, at: number): Bound {
  return boundAt(
    release.map((number, place) => (place < at ? number : place === at ? number + 1n : 0n)).join('.'),
    false,
  );
}

function parseClause(source: string, release: Release): Clause | undefined {
  const [, operator = '', written = '', star] =
    /^(\^|~=?|[<>]=?|!=|==?)?(v?\d[\w.+-]*?)(\.\*)?$/.exec(source) ?? [];
  const version = parseVersion(written);
  if (!version) return undefined;
  const numbers = version.release;
  const isEquality = ['', '=', '==', '!='].includes(operator);
  if (version.local && (!isEquality || operator === '!=')) return undefined;
  const text = release.since('2.3') ? formatVersion(version) : written;
  const low = { text, version, isInclusive: true };
  const isExclusion = operator === '!=';
  if (star) {
    if (written !== numbers.join('.') || numbers.length > 3) return undefined;
    if (operator === '>=') return { low };
    if (!isEquality || operator === '=') return undefined;
    return { low, high: after(version, numbers.length - 1), wildcard: `${text}.*`, isExclusion };
  }
  if (isEquality) return { low, high: low, isExclusion };
  if (operator[0] === '>') return { low: { ...low, isInclusive: operator === '>=' } };
  if (operator[0] === '<') return { high: { ...low, isInclusive: operator === '<=' } };
  if (operator === '~') return { low, high: after(version, Math.min(1, numbers.length - 1)) };
  if (operator === '~=')
    return [2, 3].includes(numbers.length) ? { low, high: after(version, numbers.length - 2) } : undefined;
  const significant = numbers.slice(0, 3).findIndex((number) => number > 0n);
  return { low, high: after(version, significant < 0 ? Math.min(2, numbers.length - 1) : significant) };
}

const releaseOf = ({ version }: Bound): string => version.release.join('.').replace(/(\.0)+$/, '');

/** Whether two bounds are so near that their spelling, or a pre-release, decides between them. */
export function areClose(a: Bound | undefined, b: Bound | undefined): boolean {
  return a !== undefined && b !== undefined && releaseOf(a) === releaseOf(b);
}

function parseConjunction(source: string, release: Release): Conjunction | undefined {
  const words = source
    .replace(/(?<=[<>=~^])\s+/g, '')
    .replace(/,$/, '')
    .split(/\s*,\s*|\s+/);
  const clauses = words.flatMap((word) => parseClause(word, release) ?? []);
  if (clauses.length < words.length) return undefined;
  const ranges = clauses.filter(({ isExclusion }) => !isExclusion);
  const exclusions = clauses.filter(({ isExclusion }) => isExclusion);
  if (ranges.some((range) => (range.wildcard && ranges.length > 1) || (isPoint(range) && clauses.length > 1)))
    return undefined;
  const [lows, highs] = (['low', 'high'] as const).map((end) =>
    ranges.flatMap((range) => range[end] ?? []).sort(compareBounds),
  ) as [Bound[], Bound[]];
  const [low, high] = [lows.at(-1), highs[0]];
  const span = { low, high };
  const isTied = (bound?: Bound, other?: Bound): boolean =>
    areClose(bound, other) && formatInterval({ low: bound }) !== formatInterval({ low: other });
  if (lows.some((other) => isTied(low, other)) || highs.some((other) => isTied(high, other)))
    return undefined;
  if (precedes(span, span) || (areClose(low, high) && !(clauses.length === 1 && isPoint(span))))
    return undefined;
  return { clauses, span, holes: exclusions.filter((hole) => overlaps(span, hole)) };
}

/** The alternatives of a constraint, in rising order. */
export function parseConstraint(source: string, release: Release): Conjunction[] {
  if (source.trim() === '*') return [{ clauses: [], span: {}, holes: [] }];
  return source
    .trim()
    .split(/\s*\|\|?\s*/)
    .map((alternative) => {
      const conjunction = parseConjunction(alternative, release);
      if (!conjunction) throw unmatched(source);
      return conjunction;
    })
    .sort((a, b) => byStart(a.span, b.span));
}

/** `spans`, which rise, with those that overlap made one; and those that meet too, if `joinsNeighbours`. */
export function joined(spans: readonly Interval[], source: string, joinsNeighbours: boolean): Interval[] {
  const result: Interval[] = [];
  for (const span of spans) {
    const last = result.at(-1);
    if (last && ((!last.low && !span.low) || areClose(last.low, span.low) || areClose(last.high, span.high)))
      throw unmatched(source);
    const meets = last?.high && span.low && compareBounds(last.high, span.low) === 0;
    if (
      last &&
      (overlaps(last, span) ||
        (joinsNeighbours && meets && (last.high?.isInclusive || span.low?.isInclusive)))
    ) {
      const reachesFurther = last.high && (!span.high || compareBounds(span.high, last.high) > 0);
      if (reachesFurther) last.high = span.high;
    } else result.push({ low: span.low, high: span.high });
  }
  return result;
}
