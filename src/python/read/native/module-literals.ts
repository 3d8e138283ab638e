import { Unsupported } from '../unsupported.js';

const TOKEN =
  /#.*|\\\n|[A-Za-z]{0,2}(?:"""(?:\\[\s\S]|[^\\])*?"""|'''(?:\\[\s\S]|[^\\])*?'''|"(?:\\[\s\S]|[^\\"\n])*"|'(?:\\[\s\S]|[^\\'\n])*')|[\p{L}\p{N}_]+|[=!<>+:]=|\n[ \t]*|\S/gu;
const ESCAPES: Readonly<Record<string, string>> = {
  n: '\n',
  t: '\t',
  r: '\r',
  '\n': '',
  '\\': '\\',
  "'": "'",
  '"': '"',
};

/** The tokens of each statement that is not indented. */
function* topLevelStatements(source: string): Generator<string[]> {
  let tokens: string[] = [];
  let depth = 0;
  let isTop = true;
  for (const [token] of `${source}\n`.matchAll(TOKEN)) {
    const isLineEnd = token[0] === '\n';
    if (token[0] === '#' || token[0] === '\\' || (isLineEnd && depth > 0)) continue;
    if (isLineEnd || token === ';') {
      if (isTop && tokens.length > 0) yield tokens;
      // What follows `if x: a;` on its line belongs to the `if`.
      isTop = isLineEnd
        ? token.length === 1
        : isTop && !/^(if|elif|else|for|while|try|except|with|def|class)$/.test(tokens[0] ?? '');
      tokens = [];
      continue;
    }
    if ('([{'.includes(token)) depth++;
    else if (')]}'.includes(token)) depth--;
    tokens.push(token);
  }
}

/** The value of an expression that is only string literals. */
function stringValue(tokens: readonly string[]): string | undefined {
  if (tokens[0] === '(' && tokens.at(-1) === ')') return stringValue(tokens.slice(1, -1));
  let value: string | undefined;
  for (const token of tokens) {
    const [, prefix, , body = ''] = /^([ru]?)("""|'''|"|')([\s\S]*)\2$/i.exec(token) ?? [];
    if (prefix === undefined) return undefined;
    const isRaw = /r/i.test(prefix);
    if (!isRaw && /\\[abfvN0-7]/.test(body.replaceAll('\\\\', '')))
      throw new Unsupported('a string in a module has a rare escape');
    const decode = (whole: string, code: string): string =>
      code.length > 1 ? String.fromCodePoint(Number.parseInt(code.slice(1), 16)) : (ESCAPES[code] ?? whole);
    value =
      (value ?? '') +
      (isRaw ? body : body.replace(/\\(x[\da-f]{2}|u[\da-f]{4}(?:(?<=U....)[\da-f]{4})?|[\s\S])/gi, decode));
  }
  return value;
}

export function docstringOf(source: string): string | undefined {
  const [first = []] = topLevelStatements(source);
  return stringValue(first);
}

/** What each top-level assignment gives the variable `name`: a string, or undefined for any other value. */
export function assignedStrings(source: string, name: string): (string | undefined)[] {
  return [...topLevelStatements(source)].flatMap((tokens) => {
    const last = tokens.lastIndexOf('=');
    const isTarget = (token: string, at: number): boolean =>
      token === name &&
      at < last &&
      (at === 0 || tokens[at - 1] === '=') &&
      ['=', ':'].includes(tokens[at + 1] ?? '');
    return tokens.some(isTarget) ? [stringValue(tokens.slice(last + 1))] : [];
  });
}

function isBoundOnce(source: string, name: string): boolean {
  const binding = String.raw`\b${name}\b[^\n=(]*(?<![=!<>])=(?!=)|\bimport\b(?:\s*\([^)]*|.*)\b${name}\b|\bimport\s*\*`;
  return source.match(new RegExp(binding, 'g'))?.length === 1;
}

/** The value of `name` once the module has run, if nothing but one plain assignment can give it. */
export function constantOf(source: string, name: string): string | undefined {
  return isBoundOnce(source, name) ? assignedStrings(source, name)[0] : undefined;
}

/** The module that `name` is imported from, as it is written, if nothing else can give that name. */
export function importSourceOf(source: string, name: string): string | undefined {
  if (!isBoundOnce(source, name)) return undefined;
  for (const tokens of topLevelStatements(source)) {
    const start = tokens.indexOf('import');
    const isKept = (token: string, at: number): boolean =>
      at > start && token === name && tokens[at - 1] !== 'as' && tokens[at + 1] !== 'as';
    if (tokens[0] === 'from' && tokens.some(isKept)) return tokens.slice(1, start).join('');
  }
  return undefined;
}
