import { lineAt, readText } from '../../files/text.js';
import { PkgsetupError } from '../../project/errors.js';
import { isRecord, type Json, type JsonObject } from '../../project/project.js';

export type GypVariables = Readonly<Record<string, unknown>>;

const STRING = /'(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*"/.source;
const TOKEN = new RegExp(`#.*|${STRING}|[\\w.-]+|[=!<>]=|\\S`, 'g');
const DEEPEST = 100;

const isString = (token: string): boolean => token.length > 1 && /^['"]/.test(token);
const unquote = (token: string): string => token.slice(1, -1).replace(/\\(['"\\])/g, '$1');

function unreadable(problem: string, file: string, line?: number): PkgsetupError {
  const hint = "Install Node's headers again, or name others with npm_config_nodedir.";
  return new PkgsetupError('config', problem, { file, line, hint });
}

/** A .gypi file, which is a Python literal. Undefined if there is no such file. */
export function readGypFile(file: string): JsonObject | undefined {
  const text = readText(file);
  if (text === undefined) return undefined;
  const tokens = [...text.matchAll(TOKEN)].filter(([token]) => !token.startsWith('#'));
  let at = 0;
  const peek = (): string => tokens[at]?.[0] ?? '';
  const take = (token: string): boolean => peek() === token && ++at > 0;
  const fail = (): never => {
    throw unreadable('not a valid gyp file', file, lineAt(text, tokens[at]?.index ?? text.length));
  };
  const sequence = <Item>(end: string, item: () => Item): Item[] => {
    const items: Item[] = [];
    while (!take(end)) {
      items.push(item());
      if (!take(',') && peek() !== end) fail();
    }
    return items;
  };
  const value = (depth: number): Json => {
    if (depth > DEEPEST) fail();
    const inner = (): Json => value(depth + 1);
    if (take('[')) return sequence(']', inner);
    if (take('{')) return Object.fromEntries(sequence('}', () => [inner(), take(':') ? inner() : fail()]));
    const first = peek();
    if (/^-?\d+$/.test(first) && take(first)) return Number(first);
    if (!isString(first)) fail();
    let joined = '';
    for (; isString(peek()); at++) joined += unquote(peek());
    return joined;
  };
  const whole = value(0);
  return isRecord(whole) && at === tokens.length ? (whole as JsonObject) : fail();
}

const COMPARISONS = new Map<string, (left: string, right: string) => boolean>([
  ['==', (left, right) => left === right],
  ['!=', (left, right) => left !== right],
  ['<', (left, right) => Number(left) < Number(right)],
  ['<=', (left, right) => Number(left) <= Number(right)],
  ['>', (left, right) => Number(left) > Number(right)],
  ['>=', (left, right) => Number(left) >= Number(right)],
  ['in', (left, right) => right.includes(left)],
]);

/** A condition such as `OS in "linux aix" and asan == 1`. A variable that is not set counts as 0. */
function holds(condition: string, variables: GypVariables, file: string): boolean {
  const tokens: string[] = condition.match(TOKEN) ?? [];
  const take = (token: string): boolean => tokens[0] === token && tokens.shift() !== undefined;
  const fail = (): never => {
    throw unreadable(`the condition '${condition}' is not understood`, file);
  };
  const operand = (): string => {
    const token = tokens.shift() ?? '';
    if (isString(token)) return unquote(token);
    if (!/^-?\w+$/.test(token)) fail();
    return /^-?\d/.test(token) ? token : String(variables[token] ?? 0);
  };
  const comparison = (): boolean => {
    if (take('not')) return !comparison();
    if (take('(')) {
      const inner = either();
      return take(')') ? inner : fail();
    }
    const left = operand();
    const isNegated = take('not');
    const compare = COMPARISONS.get(tokens[0] ?? '');
    if (!compare) return isNegated ? fail() : left !== '0' && left !== '';
    tokens.shift();
    return compare(left, operand()) !== isNegated;
  };
  const series = (word: string, part: () => boolean): boolean[] => {
    const parts = [part()];
    while (take(word)) parts.push(part());
    return parts;
  };
  const either = (): boolean => series('or', () => series('and', comparison).every(Boolean)).some(Boolean);
  if (tokens.length > DEEPEST) fail();
  const result = either();
  return tokens.length === 0 ? result : fail();
}

/** `block`, and the branches of its conditions that apply. Conditions that lead to none of `wanted` are not read. */
export function applyingBlocks(
  block: Json | undefined,
  variables: GypVariables,
  wanted: RegExp,
  file: string,
): JsonObject[] {
  if (!isRecord(block)) return [];
  const conditions = Array.isArray(block.conditions) ? block.conditions : [];
  const branches = conditions.flatMap((chain: Json) => {
    if (!Array.isArray(chain) || !wanted.test(JSON.stringify(chain))) return [];
    // A chain is: condition, branch, condition, branch, and perhaps a branch for all other cases.
    let at = 0;
    while (typeof chain[at] === 'string' && !holds(String(chain[at]), variables, file)) at += 2;
    return applyingBlocks(chain[typeof chain[at] === 'string' ? at + 1 : at], variables, wanted, file);
  });
  return [block as JsonObject, ...branches];
}
