import { Unsupported } from '../unsupported.js';
import type { Clause, Conjunction } from './constraints.js';
import { areClose, joined, parseConstraint, unmatched } from './constraints.js';
import type { Interval } from './intervals.js';
import { boundAt, byStart, formatInterval, isPoint, overlaps, without } from './intervals.js';
import type { Release } from './release.js';

function formatClause(clause: Clause): string {
  if (clause.isExclusion) return `!=${clause.wildcard ?? clause.low?.text}`;
  return clause.wildcard ? `==${clause.wildcard}` : formatInterval(clause);
}

function formatSpan({ low, high }: Interval, release: Release): string | undefined {
  // Such a range may come out as a wildcard.
  if (high && low?.version.dev !== undefined) return undefined;
  if (high?.version.dev !== 0n || high.isInclusive || !release.since('2.5'))
    return formatInterval({ low, high });
  // `<3.0dev` says no more than `<3.0`, and from 2.5 on is written so.
  const { pre, post, release: numbers } = high.version;
  return pre || post !== undefined
    ? undefined
    : formatInterval({ low, high: boundAt(numbers.join('.'), false) });
}

function formatUnion(
  alternatives: readonly Conjunction[],
  source: string,
  release: Release,
): string | undefined {
  const isPlain = ({ clauses, span }: Conjunction): boolean =>
    !isPoint(span) && clauses.every(({ isExclusion, wildcard }) => !isExclusion && !wildcard);
  if (!alternatives.every(isPlain) || /dev/i.test(source)) return undefined;
  const [span = {}, ...apart] = joined(
    alternatives.map((each) => each.span),
    source,
    !release.since('2.5'),
  );
  if (apart.length === 0) return formatSpan(span, release);
  throw new Unsupported(`poetry-core ${release.version} writes no single version range for '${source}'`);
}

/** Exclusions keep their place in [tool.poetry], and are put in order in a PEP 508 requirement. */
function formatConjunction(
  { clauses, span, holes }: Conjunction,
  source: string,
  release: Release,
  isPep508: boolean,
): string | undefined {
  const [first, second] = clauses;
  if (first && !second && (first.isExclusion || first.wildcard || isPoint(span))) return formatClause(first);
  const { low, high } = span;
  const exclusions = clauses.filter(({ isExclusion }) => isExclusion).sort(byStart);
  const isAtAnEnd = (hole: Clause): boolean =>
    [hole.low, hole.high].some((bound) => areClose(bound, low) || areClose(bound, high));
  const hasWildcard = clauses.some(({ wildcard, isExclusion }) => wildcard && !isExclusion);
  if (holes.length === 0)
    return hasWildcard || exclusions.some(isAtAnEnd) ? undefined : formatSpan(span, release);

  const inside = holes.filter((hole) => !isAtAnEnd(hole) && without(span, hole).length === 2).sort(byStart);
  const areSeparate = exclusions.every((hole, at) => {
    const before = exclusions[at - 1];
    return !before || !(overlaps(before, hole) || areClose(before.high, hole.low));
  });
  const hasDev = clauses.some((each) =>
    [each.low, each.high].some((bound) => bound?.version.dev !== undefined),
  );
  if (inside.length === 0 || hasDev) return undefined;
  if (!isPep508) {
    const hasCommas = source.split(',').length === clauses.length && !/,\s*$/.test(source);
    return hasCommas && (low || high || areSeparate) ? clauses.map(formatClause).join(',') : undefined;
  }
  if (!areSeparate || hasWildcard || inside.length < holes.length || exclusions.some(isAtAnEnd))
    return undefined;
  return [formatInterval({ low }), ...inside.map(formatClause), formatInterval({ high })]
    .filter(Boolean)
    .join(',');
}

/** A dependency's constraint as PEP 440 clauses; empty for any version. */
export function specifierOf(source: string, release: Release, isPep508 = false): string {
  const alternatives = parseConstraint(source, release);
  const specifier =
    alternatives.length > 1
      ? formatUnion(alternatives, source, release)
      : formatConjunction(alternatives[0] as Conjunction, source, release, isPep508);
  if (specifier === undefined) throw unmatched(source);
  return specifier;
}
