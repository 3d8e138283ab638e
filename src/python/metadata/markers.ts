import { isValidSpecifiers, satisfies } from './specifiers.js';
import { parseVersion } from './versions.js';

type Operand = { variable: string } | { text: string };

export type Marker =
  { left: Operand; operator: string; right: Operand } | { joiner: 'and' | 'or'; parts: Marker[] };

const VARIABLES = new Set([
  'python_version',
  'python_full_version',
  'os_name',
  'sys_platform',
  'platform_release',
  'platform_system',
  'platform_version',
  'platform_machine',
  'platform_python_implementation',
  'implementation_name',
  'implementation_version',
  'extra',
]);
const TOKEN = /"[^"]*"|'[^']*'|===|[<>=!~]=|[<>()]|not\s+in\b|[a-z_.]+|\S/g;

/** Parses a PEP 508 environment marker. Throws a SyntaxError that says what is wrong with it. */
export function parseMarker(source: string): Marker {
  const tokens = source.match(TOKEN) ?? [];
  const unexpected = (token: string | undefined, wanted: string): SyntaxError =>
    new SyntaxError(`its marker has ${token ? `'${token}'` : 'nothing'} where ${wanted} belongs`);
  const operand = (): Operand => {
    const token = tokens.shift();
    if (token && /^["']./s.test(token)) return { text: token.slice(1, -1) };
    const variable = token
      ?.replace('.', '_')
      .replace(/^python_implementation$/, 'platform_python_implementation');
    if (variable && VARIABLES.has(variable)) return { variable };
    throw unexpected(token, 'a known variable or a quoted string');
  };
  const atom = (): Marker => {
    if (tokens[0] === '(') {
      tokens.shift();
      const inner = either();
      const close: string | undefined = tokens.shift();
      if (close !== ')') throw unexpected(close, "')'");
      return inner;
    }
    const left = operand();
    const operator = tokens.shift()?.replace(/\s+/, ' ');
    if (!operator || !/^(===|[<>=!~]=|[<>]|in|not in)$/.test(operator))
      throw unexpected(operator, 'a comparison');
    return { left, operator, right: operand() };
  };
  const joined = (joiner: 'and' | 'or', part: () => Marker): Marker => {
    const parts = [part()];
    while (tokens[0] === joiner && tokens.shift()) parts.push(part());
    return parts.length === 1 ? (parts[0] as Marker) : { joiner, parts };
  };
  const either = (): Marker => joined('or', () => joined('and', atom));
  const marker = either();
  if (tokens.length > 0) throw unexpected(tokens[0], "'and' or 'or'");
  return marker;
}

export function formatMarker(marker: Marker, nested = false): string {
  if ('joiner' in marker) {
    const text = marker.parts.map((part) => formatMarker(part, true)).join(` ${marker.joiner} `);
    return nested ? `(${text})` : text;
  }
  const show = (side: Operand): string =>
    'variable' in side ? side.variable : side.text.includes('"') ? `'${side.text}'` : `"${side.text}"`;
  return `${show(marker.left)} ${marker.operator} ${show(marker.right)}`;
}

export function evaluateMarker(marker: Marker, environment: Readonly<Record<string, string>>): boolean {
  if ('joiner' in marker) {
    const holds = (part: Marker): boolean => evaluateMarker(part, environment);
    return marker.joiner === 'and' ? marker.parts.every(holds) : marker.parts.some(holds);
  }
  const value = (side: Operand): string => ('text' in side ? side.text : (environment[side.variable] ?? ''));
  const [left, right, { operator }] = [value(marker.left), value(marker.right), marker];
  if (operator.endsWith('in')) return right.includes(left) === (operator === 'in');
  if (parseVersion(left) && isValidSpecifiers(operator + right)) {
    return satisfies(left, operator + right);
  }
  const asText: Record<string, boolean> = {
    '!=': left !== right,
    '<': left < right,
    '<=': left <= right,
    '>': left > right,
    '>=': left >= right,
  };
  return asText[operator] ?? left === right;
}
