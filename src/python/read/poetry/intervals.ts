import type { Version } from '../../metadata/versions.js';
import { compareVersions, parseVersion } from '../../metadata/versions.js';

export interface Bound {
  /** As poetry-core prints it. */
  text: string;
  version: Version;
  isInclusive: boolean;
}

/** The versions between two bounds. An end without a bound is open. */
export interface Interval {
  low?: Bound;
  high?: Bound;
}

export function boundAt(text: string, isInclusive: boolean): Bound {
  return { text, version: parseVersion(text) as Version, isInclusive };
}

export function compareBounds(a: Bound, b: Bound): number {
  return compareVersions(a.version, b.version);
}

/** Whether all of `a` comes before all of `b`. */
export function precedes({ high }: Interval, { low }: Interval): boolean {
  if (!high || !low) return false;
  const order = compareBounds(high, low);
  return order < 0 || (order === 0 && !(high.isInclusive && low.isInclusive));
}

export function overlaps(a: Interval, b: Interval): boolean {
  return !precedes(a, b) && !precedes(b, a);
}

export function isPoint({ low, high }: Interval): boolean {
  return low !== undefined && high !== undefined && compareBounds(low, high) === 0;
}

const flipped = (bound: Bound): Bound => ({ ...bound, isInclusive: !bound.isInclusive });

/** What is left of `whole` without `hole`. */
export function without(whole: Interval, hole: Interval): Interval[] {
  if (!overlaps(whole, hole)) return [whole];
  return [
    ...(hole.low ? [{ low: whole.low, high: flipped(hole.low) }] : []),
    ...(hole.high ? [{ low: flipped(hole.high), high: whole.high }] : []),
  ].filter((part) => !precedes(part, part));
}

export function withoutAll(wholes: readonly Interval[], holes: readonly Interval[]): Interval[] {
  return holes.reduce((left, hole) => left.flatMap((part) => without(part, hole)), [...wholes]);
}

export function byStart(a: Interval, b: Interval): number {
  return a.low && b.low ? compareBounds(a.low, b.low) : Number(Boolean(a.low)) - Number(Boolean(b.low));
}

/** `>=1.2,<2.0`; empty if it has no bound. */
export function formatInterval(interval: Interval): string {
  const { low, high } = interval;
  if (isPoint(interval)) return `==${low?.text}`;
  return [
    low && `>${low.isInclusive ? '=' : ''}${low.text}`,
    high && `<${high.isInclusive ? '=' : ''}${high.text}`,
  ]
    .filter(Boolean)
    .join(',');
}
