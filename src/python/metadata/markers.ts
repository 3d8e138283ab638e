import { canonicalName } from './names.js';
import { contains, parseSpecifier } from './specifiers.js';

type Operand = { variable: string } | { text: string };

type Comparison = { left: Operand; operator: string; right: Operand };

/** `isBare` says that an `and` inside an `or` was written without parentheses. */
export type Marker = Comparison | { joiner: 'and' | 'or'; parts: Marker[]; isBare?: boolean };

/** Only these are compared as versions. */
const VERSION_VARIABLES = [
  'python_version',
  'python_full_version',
  'implementation_version',
  'platform_release',
];
/** Only a lock file has these. Each is a set of names, which an environment joins with commas. */
export const SET_VARIABLES = ['extras', 'dependency_groups'];
const VARIABLES = new Set([
  ...VERSION_VARIABLES,
  ...SET_VARIABLES,
  'os_name',
  'sys_platform',
  'platform_system',
  'platform_version',
  'platform_machine',
  'platform_python_implementation',
  'implementation_name',
  'extra',
]);
const TOKEN = /"[^"]*"|'[^']*'|===|[<>=!~]=|[<>()]|not\s+in\b|[a-z_.]+|\S/g;
/** Installers read a quoted string as Python does. */
const STRING = /^(?:[^\\\r\n\0]|\\[^xuUN\r\n\0]|\\x[\da-fA-F]{2}|\\u[\da-fA-F]{4})*$/;
const DEEPEST_NESTING = 200;

function variableOf(side: Operand): string {
  return 'variable' in side ? side.variable : '';
}

/** The name of an extra or a group is compared in its canonical form. */
function withCanonicalNames({ left, operator, right }: Comparison): Comparison {
  const canonical = (side: Operand, isName: boolean): Operand =>
    isName && 'text' in side ? { text: canonicalName(side.text) } : side;
  return {
    left: canonical(left, ['extra', ...SET_VARIABLES].includes(variableOf(right))),
    operator,
    right: canonical(right, variableOf(left) === 'extra'),
  };
}

/** Parses a PEP 508 environment marker. Throws a SyntaxError that says what is wrong with it. */
export function parseMarker(source: string): Marker {
  const tokens = source.match(TOKEN) ?? [];
  const unexpected = (token: string | undefined, wanted: string): SyntaxError =>
    new SyntaxError(`its marker has ${token ? `'${token}'` : 'nothing'} where ${wanted} belongs`);
  const operand = (): Operand => {
    const token = tokens.shift();
    if (token && /^["']./s.test(token)) {
      if (STRING.test(token.slice(1, -1))) return { text: token.slice(1, -1) };
      throw new SyntaxError('its marker has a string with a line break or a stray backslash');
    }
    const variable = token
      ?.replace('.', '_')
      .replace(/^python_implementation$/, 'platform_python_implementation');
    if (variable && VARIABLES.has(variable)) return { variable };
    throw unexpected(token, 'a known variable or a quoted string');
  };
  const atom = (depth: number): Marker => {
    if (tokens[0] === '(') {
      if (depth === DEEPEST_NESTING) throw new SyntaxError(`its marker nests more than ${depth} parentheses`);
      tokens.shift();
      const inner = either(depth + 1);
      const close: string | undefined = tokens.shift();
      if (close !== ')') throw unexpected(close, "')'");
      return 'joiner' in inner ? { ...inner, isBare: false } : inner;
    }
    const left = operand();
    const operator = tokens.shift()?.replace(/\s+/, ' ');
    if (!operator || !/^(===|[<>=!~]=|[<>]|in|not in)$/.test(operator))
      throw unexpected(operator, 'a comparison');
    return withCanonicalNames({ left, operator, right: operand() });
  };
  const joined = (joiner: 'and' | 'or', part: () => Marker): Marker => {
    const parts = [part()];
    while (tokens[0] === joiner && tokens.shift()) parts.push(part());
    return parts.length === 1 ? (parts[0] as Marker) : { joiner, parts, isBare: true };
  };
  const either = (depth: number): Marker => joined('or', () => joined('and', () => atom(depth)));
  const marker = either(0);
  if (tokens.length > 0) throw unexpected(tokens[0], "'and' or 'or'");
  return marker;
}

export function formatMarker(marker: Marker, nested = false): string {
  if ('joiner' in marker) {
    const isBare = (part: Marker): boolean =>
      marker.joiner === 'or' && 'joiner' in part && part.joiner === 'and' && part.isBare === true;
    const text = marker.parts.map((part) => formatMarker(part, !isBare(part))).join(` ${marker.joiner} `);
    return nested ? `(${text})` : text;
  }
  const show = (side: Operand): string =>
    'variable' in side ? side.variable : side.text.includes('"') ? `'${side.text}'` : `"${side.text}"`;
  return `${show(marker.left)} ${marker.operator} ${show(marker.right)}`;
}

/** Every variable that the marker names. */
export function markerVariables(marker: Marker): string[] {
  if ('joiner' in marker) return marker.parts.flatMap(markerVariables);
  return [marker.left, marker.right].map(variableOf).filter(Boolean);
}

/** The names that the marker compares `extra` with. */
export function markerExtras(marker: Marker): string[] {
  if ('joiner' in marker) return marker.parts.flatMap(markerExtras);
  const sides = [marker.left, marker.right];
  return sides.map(variableOf).includes('extra')
    ? sides.flatMap((side) => ('text' in side ? side.text : []))
    : [];
}

/** A variable that `environment` lacks is empty. */
export function evaluateMarker(marker: Marker, environment: Readonly<Record<string, string>>): boolean {
  if ('joiner' in marker) {
    const holds = (part: Marker): boolean => evaluateMarker(part, environment);
    return marker.joiner === 'and' ? marker.parts.every(holds) : marker.parts.some(holds);
  }
  const value = (side: Operand): string => {
    if ('text' in side) return side.text;
    const text = environment[side.variable] ?? '';
    if (side.variable === 'extra') return canonicalName(text);
    // A Python built between two releases calls itself 3.13.0+, which is no version.
    return side.variable === 'python_full_version' ? text.replace(/\+$/, '+local') : text;
  };
  const [left, right, { operator }] = [value(marker.left), value(marker.right), marker];
  const variable = variableOf(marker.left) || variableOf(marker.right);
  const isSet = SET_VARIABLES.includes(variable);
  const whole = isSet ? right.split(',').filter(Boolean).map(canonicalName) : right;
  if (operator.endsWith('in')) return whole.includes(left) === (operator === 'in');
  const specifier = VERSION_VARIABLES.includes(variable) && parseSpecifier(operator + right);
  if (specifier) return contains(specifier, left);
  // Text has no order: it is equal, or it is not.
  return operator === '!=' ? left !== whole : operator.includes('=') && left === whole;
}
