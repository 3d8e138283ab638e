import type { Conjunction } from './constraints.js';
import { areClose, joined, parseConstraint, unmatched } from './constraints.js';
import type { Interval } from './intervals.js';
import { boundAt, formatInterval, isPoint, overlaps, withoutAll } from './intervals.js';
import type { Release } from './release.js';

const PREFIX = 'Programming Language :: Python';

const between = (low: string, high: string): Interval => ({
  low: boundAt(low, true),
  high: boundAt(high, false),
});

/** The Pythons that a project's constraint admits. */
export class Pythons {
  private readonly intervals: Interval[];
  private readonly wildcard: string | undefined;

  constructor(
    private readonly source: string,
    private readonly release: Release,
  ) {
    const alternatives = parseConstraint(source === '*' ? '~2.7 || >=3.4' : source, release);
    const clauses = alternatives.flatMap((each) => each.clauses);
    const bounds = clauses.flatMap(({ low, high }) => [low ?? [], high ?? []].flat());
    const hasWildcard = clauses.some(({ wildcard, isExclusion }) => wildcard && !isExclusion);
    if (bounds.some(({ version }) => version.dev !== undefined) || (hasWildcard && clauses.length > 1))
      throw unmatched(source);
    this.wildcard = hasWildcard ? clauses[0]?.wildcard : undefined;
    const parts = alternatives.flatMap(({ span, holes }) => withoutAll([span], holes));
    const isOdd = ({ clauses: own, span, holes }: Conjunction): boolean =>
      own.some(
        (clause) =>
          clause.isExclusion &&
          (alternatives.length > 1 ||
            areClose(clause.low, span.high) ||
            (areClose(clause.low, span.low) && !span.low?.isInclusive)),
      ) ||
      (holes.some(({ wildcard }) => wildcard) && withoutAll([span], holes).length < 2);
    if (parts.length === 0 || alternatives.some(isOdd)) throw unmatched(source);
    this.intervals = joined(parts, source, true);
  }

  private admits(interval: Interval): boolean {
    return this.intervals.some((each) => overlaps(each, interval));
  }

  private minors(first: number): string[] {
    return Array.from({ length: this.release.newestPythonMinor - first + 1 }, (_, at) => `3.${first + at}`);
  }

  isWithin(other: Pythons): boolean {
    return withoutAll(this.intervals, other.intervals).length === 0;
  }

  get tag(): string {
    return this.admits(between('2', '3')) ? 'py2.py3' : 'py3';
  }

  /** A minor version counts only if its first release is admitted. */
  get classifiers(): string[] {
    return ['2', '2.7', '3', ...this.minors(4)]
      .filter((name) => {
        const point = boundAt(name, true);
        return this.admits(
          name.includes('.') ? { low: point, high: point } : between(name, `${Number(name) + 1}`),
        );
      })
      .map((name) => `${PREFIX} :: ${name}`);
  }

  /** Requires-Python, which has no way to say "or". */
  get specifier(): string | undefined {
    const [first = {}, second] = this.intervals;
    if (this.source === '*') return undefined;
    if (this.wildcard && !this.release.since('2.5')) return `==${this.wildcard}`;
    if (second) return this.excludedSeries();
    if (!first.low && !first.high) throw unmatched(this.source);
    const [major = 0n, minor, patch] = first.low?.version.release ?? [];
    if (!isPoint(first) || patch !== undefined) return formatInterval(first);
    return minor === undefined
      ? `>=${major}.0,<${major + 1n}.0`
      : `>=${major}.${minor},<${major}.${minor + 1n}`;
  }

  private excludedSeries(): string {
    const all = ['2.7', ...this.minors(0)];
    const admitted = all.filter((name) => {
      const series = between(
        name,
        name.replace(/\d+$/, (minor) => `${Number(minor) + 1}`),
      );
      // 2.5 takes a range that ends just below a series to reach into it.
      const start = this.release.since('2.5') ? `${name}.dev0` : name;
      return this.admits({ ...series, low: boundAt(start, true) });
    });
    const hasPrerelease = /[a-z]/i.test(this.source);
    if (admitted.length === 0 || hasPrerelease) throw unmatched(this.source);
    const excluded = all.filter((name) => !admitted.includes(name));
    return [`>=${admitted[0]}`, ...excluded.map((name) => `!=${name}.*`)].join(', ');
  }
}

/** The project's own classifiers, sorted, with those of its Pythons among them in numerical order. */
export function withPythonClassifiers(own: readonly string[], pythons: Pythons): string[] {
  const added = pythons.classifiers;
  const others = [...new Set(own)].filter((each) => !added.includes(each)).sort();
  return [...others.filter((each) => each <= PREFIX), ...added, ...others.filter((each) => each > PREFIX)];
}
