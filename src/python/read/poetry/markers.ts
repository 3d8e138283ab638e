import type { Marker } from '../../metadata/markers.js';
import { formatMarker, parseMarker } from '../../metadata/markers.js';
import { joined, parseConstraint, unmatched } from './constraints.js';
import type { Bound, Interval } from './intervals.js';
import { boundAt, compareBounds, isPoint } from './intervals.js';
import type { Release } from './release.js';

type Joiner = 'and' | 'or';

interface Comparison {
  variable: string;
  operator: string;
  value: string;
}

/** A marker in the forms that poetry-core leaves as they are. */
export type Condition = Comparison | { joiner: Joiner; parts: Condition[] };

const isPython = ({ variable }: Comparison): boolean => /^python(_full)?_version$/.test(variable);

export function comparisonsIn(condition: Condition): Comparison[] {
  return 'joiner' in condition ? condition.parts.flatMap(comparisonsIn) : [condition];
}

/** With the grouping that Python's precedence implies left out. */
export function formatCondition(condition: Condition, above?: Joiner): string {
  if (!('joiner' in condition)) return `${condition.variable} ${condition.operator} "${condition.value}"`;
  const text = condition.parts
    .map((part) => formatCondition(part, condition.joiner))
    .join(` ${condition.joiner} `);
  return above === 'and' ? `(${text})` : text;
}

/** What a comparison admits, if it bounds Python on one side or names one version. */
function pythonInterval({ variable, operator, value }: Comparison): Interval | undefined {
  const isFull = variable === 'python_full_version';
  if (!(isFull ? /^\d+\.\d+\.\d+$/ : /^\d+(\.\d+)?$/).test(value)) return undefined;
  const at = boundAt(value, true);
  const next =
    isFull || !value.includes('.') ? undefined : value.replace(/\d+$/, (minor) => `${Number(minor) + 1}`);
  if (operator === '>=') return { low: at };
  if (operator === '<') return { high: at };
  if (operator === '>') return isFull ? { low: at } : next ? { low: boundAt(next, true) } : undefined;
  if (operator === '<=') return isFull ? { high: at } : next ? { high: boundAt(next, false) } : undefined;
  if (operator === '==' && next) return { low: at, high: boundAt(next, false) };
  return undefined;
}

/** Whether some Python lies between the two. */
const isBelow = (a?: Bound, b?: Bound): boolean =>
  a !== undefined && b !== undefined && compareBounds(a, b) < 0;

/** Two comparisons of Python's version, as poetry-core writes them; undefined if it may merge them otherwise. */
function pythonPair(
  joiner: Joiner,
  pair: readonly Comparison[],
  release: Release,
): readonly Comparison[] | undefined {
  const [a, b] = pair.map(pythonInterval);
  if (!a || !b || pair.length > 2 || pair[0]?.value === pair[1]?.value) return undefined;
  if (joiner === 'or') return isBelow(a.high, b.low) || isBelow(b.high, a.low) ? pair : undefined;
  const [low, high] = [a.low ?? b.low, a.high ?? b.high];
  if ((a.low && b.low) || (a.high && b.high) || !low || !isBelow(low, high)) return undefined;
  const [major, minor] = low.version.release;
  // 2.1 and 2.2 take the range of one major version for that number alone.
  if (minor === undefined && release.since('2.1') && !release.since('2.3')) return undefined;
  const isOneSeries =
    minor !== undefined && high?.text === `${major}.${minor + 1n}` && low.version.release.length === 2;
  if (!isOneSeries || !release.since('2.1')) return pair;
  const isPlain = pair.every(({ operator }) => operator === '>=' || operator === '<');
  return isPlain ? [{ variable: 'python_version', operator: '==', value: low.text }] : undefined;
}

/** `parts` joined, or undefined where two of them speak of one thing, which poetry-core may simplify. */
function combine(joiner: Joiner, given: readonly Condition[], release: Release): Condition | undefined {
  let parts = given.flatMap((part) => ('joiner' in part && part.joiner === joiner ? part.parts : [part]));
  const subject = (comparison: Comparison): string => (isPython(comparison) ? 'python' : comparison.variable);
  for (const name of new Set(parts.flatMap(comparisonsIn).map(subject))) {
    const sharing = parts.filter((part) => comparisonsIn(part).some((each) => subject(each) === name));
    if (sharing.length === 1) continue;
    const plain = sharing.flatMap((part) => ('joiner' in part ? [] : [part]));
    if (plain.length < sharing.length) return undefined;
    const start = parts.indexOf(sharing[0] as Condition);
    if (name === 'python') {
      const pair = pythonPair(joiner, plain, release);
      if (!pair) return undefined;
      if (pair.length === 1)
        parts = parts.flatMap((part, at): readonly Condition[] =>
          at === start ? pair : sharing.includes(part) ? [] : [part],
        );
      continue;
    }
    const isList = plain.every(
      (each, at) => each.operator === (joiner === 'and' ? '!=' : '==') && parts[start + at] === each,
    );
    const isGrouped = joiner === 'and' && parts.length > plain.length && !release.since('2.1');
    if (!isList || isGrouped || new Set(plain.map(({ value }) => value)).size < plain.length)
      return undefined;
  }
  return parts.length === 1 ? parts[0] : { joiner, parts };
}

function conditionOf(marker: Marker, release: Release): Condition | undefined {
  if ('joiner' in marker) {
    const parts = marker.parts.flatMap((part) => conditionOf(part, release) ?? []);
    return parts.length === marker.parts.length ? combine(marker.joiner, parts, release) : undefined;
  }
  const { left, operator, right } = marker;
  if (!('variable' in left) || !('text' in right)) return undefined;
  const comparison = { variable: left.variable, operator, value: right.text };
  if (left.variable === 'extra')
    return operator === '==' && /^[\w.-]+$/.test(right.text) ? comparison : undefined;
  if (!isPython(comparison))
    return /^(==|!=|in|not in)$/.test(operator) &&
      !/_(version|release)$/.test(left.variable) &&
      /^\w[\w.-]*$/.test(right.text)
      ? comparison
      : undefined;
  if (!/^([<>]=?|[=!]=)$/.test(operator) || !/^\d+(\.\d+){0,2}$/.test(right.text)) return undefined;
  if (left.variable === 'python_version' || !release.since('2.1')) return comparison;
  return { ...comparison, value: padded(right.text) };
}

function padded(version: string): string {
  return [...version.split('.'), '0', '0'].slice(0, 3).join('.');
}

export function markerCondition(marker: Marker | string, release: Release): Condition {
  let parsed: Marker;
  try {
    parsed = typeof marker === 'string' ? parseMarker(marker) : marker;
  } catch {
    throw unmatched(marker as string);
  }
  const condition = conditionOf(parsed, release);
  if (!condition) throw unmatched(formatMarker(parsed));
  return condition;
}

/** The marker for a dependency's `python` key. */
export function pythonCondition(source: string, release: Release): Condition | undefined {
  if (source.trim() === '*') return undefined;
  const alternatives = parseConstraint(source, release);
  const isMatched = alternatives.every(
    ({ clauses, span }) =>
      clauses.every(
        ({ isExclusion, wildcard }) =>
          !isExclusion && (!wildcard || (release.since('2.1.3') && /^\d+\.\d+\.\*$/.test(wildcard))),
      ) &&
      (alternatives.length === 1 || !isPoint(span)),
  );
  const spans = joined(
    alternatives.map(({ span }) => span),
    source,
    true,
  );
  if (!isMatched || spans.length < alternatives.length || spans.length > 2) throw unmatched(source);
  const compare = (operator: string, text: string): Comparison => {
    if (!/^\d+(\.\d+){0,2}$/.test(text)) throw unmatched(source);
    // `python_version > "3.8"` would leave out 3.8.1.
    const isFull = text.split('.').length === 3 || operator === '>' || operator === '<=';
    return isFull
      ? { variable: 'python_full_version', operator, value: padded(text) }
      : { variable: 'python_version', operator, value: text };
  };
  const parts = spans.map((span) => {
    const { low, high } = span;
    if (low && isPoint(span)) return compare('==', low.text);
    const ends = [
      ...(low ? [compare(low.isInclusive ? '>=' : '>', low.text)] : []),
      ...(high ? [compare(high.isInclusive ? '<=' : '<', high.text)] : []),
    ];
    const condition = combine('and', ends, release);
    if (!condition) throw unmatched(source);
    return condition;
  });
  const isFull = parts.flatMap(comparisonsIn).some(({ variable }) => variable === 'python_full_version');
  if (spans.length > 1 && (isFull || !isBelow(spans[0]?.high, spans[1]?.low))) throw unmatched(source);
  return parts.length === 1 ? parts[0] : { joiner: 'or', parts };
}

/** The marker for a dependency's `platform` key. */
export function platformCondition(source: string, release: Release): Condition | undefined {
  if (source === '*') return undefined;
  const parts = source.split(/\s*\|\|\s*/).map((word) => {
    const [, operator = '==', value] = /^(?:([=!]=)\s*)?(\w+)$/.exec(word) ?? [];
    if (!value) throw unmatched(source);
    return { variable: 'sys_platform', operator, value };
  });
  const condition = combine('or', parts, release);
  if (!condition) throw unmatched(source);
  return condition;
}

const isConjunction = (condition: Condition): boolean => 'joiner' in condition && condition.joiner === 'and';

/** Whether it has no `or`, or only lists values of one variable. */
function isSimple(condition: Condition): boolean {
  if (!('joiner' in condition)) return true;
  const comparisons = comparisonsIn(condition);
  if (comparisons.length > condition.parts.length) return false;
  return (
    isConjunction(condition) ||
    comparisons.every((each) => !isPython(each) && each.variable === comparisons[0]?.variable)
  );
}

/** All of a dependency's `markers`, `python` and `platform`. */
export function allOf(conditions: readonly Condition[], release: Release): Condition | undefined {
  if (conditions.length === 0) return undefined;
  return conditions.reduce((earlier, next) => {
    const pair = isConjunction(next) && !isConjunction(earlier) ? [next, earlier] : [earlier, next];
    const condition = pair.every(isSimple) && combine('and', pair, release);
    if (!condition) throw unmatched(formatCondition({ joiner: 'and', parts: [...conditions] }));
    return condition;
  });
}
