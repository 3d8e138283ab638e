import { Unsupported } from './unsupported.js';

const WORD = String.raw`\p{L}\p{N}_`;
const END = '(?![^])';
const IN_CLASS: Readonly<Record<string, string>> = {
  w: WORD,
  d: String.raw`\p{Nd}`,
  D: String.raw`\P{Nd}`,
  b: '\\x08',
};
const OUTSIDE_CLASS: Readonly<Record<string, string>> = {
  ...IN_CLASS,
  w: `[${WORD}]`,
  W: `[^${WORD}]`,
  b: `(?:(?<=[${WORD}])(?![${WORD}])|(?<![${WORD}])(?=[${WORD}]))`,
  B: `(?:(?<=[${WORD}])(?=[${WORD}])|(?<![${WORD}])(?![${WORD}]))`,
  A: '(?<![^])',
  Z: END,
};
const TOKEN =
  /\\(?:x\w\w|u\w{4}|[1-9]\d?|[\s\S])|\[\^?\]?(?:\\[\s\S]|[^\]\\])*\]|\(\?(?:P<\w+>|P=\w+\)|#[^)]*\)|<?[=!]|:)?|\{\d*,?\d*\}|[\s\S]/gu;
const CONTROLS: Readonly<Record<string, string>> = {
  n: '\n',
  t: '\t',
  r: '\r',
  f: '\f',
  v: '\v',
  a: '\x07',
  b: '\b',
  '\\': '\\',
};

function literal(text: string): string {
  return [...text].map((character) => `\\u{${character.codePointAt(0)?.toString(16)}}`).join('');
}

function translateEscape(token: string, table: Readonly<Record<string, string>>): string {
  const name = token.slice(1);
  if (/^([sSntrfv]|[xu]\w+|[1-9]\d?)$/.test(name)) return token;
  if (!/^[A-Za-z0-9]/.test(name)) return literal(name);
  const translation = table[name];
  if (translation === undefined) throw new SyntaxError(token);
  return translation;
}

function translateClass(token: string): string {
  const isNegated = token[1] === '^';
  const body = token
    .slice(isNegated ? 2 : 1, -1)
    .replace(/(?<=\\[wdsDS])-|-(?=\\[wdsDS])|\\(?:x\w\w|u\w{4}|[\s\S])|[[\]]/gu, (item) =>
      item[0] === '\\' ? translateEscape(item, IN_CLASS) : literal(item),
    );
  return `[${isNegated ? '^' : ''}${body}]`;
}

/**
 * A regular expression of Python's `re` as one of JavaScript. `flags` are any of `imsx`, and `g`.
 * Syntax that only Python has is `Unsupported`.
 */
export function pythonRegex(pattern: string, flags = ''): RegExp {
  const [start = '', inline = ''] = /^\(\?([imsxu]+)\)/.exec(pattern) ?? [];
  const has = (flag: string): boolean => (flags + inline).includes(flag);
  const fixed: Readonly<Record<string, string>> = {
    '.': has('s') ? '[^]' : '[^\\n]',
    '^': has('m') ? '(?<![^\\n])' : '(?<![^])',
    $: has('m') ? '(?![^\\n])' : `(?=\\n?${END})`,
  };
  let isComment = false;
  const translate = (token: string): string => {
    isComment = has('x') && (isComment ? !token.includes('\n') : token === '#');
    if (isComment || (has('x') && /^\s$/.test(token)) || token.startsWith('(?#')) return '';
    if (token[0] === '\\') return translateEscape(token, OUTSIDE_CLASS);
    if (token[0] === '[' && token.length > 1) return translateClass(token);
    if (token.startsWith('(?P=')) return `\\k<${token.slice(4, -1)}>`;
    if (token === '(?') throw new SyntaxError(token);
    if (/^(\{\}?|[}\]])$/.test(token)) return literal(token);
    return fixed[token] ?? token.replace('(?P<', '(?<').replace('{,', '{0,');
  };
  try {
    const source = pattern.slice(start.length).replace(TOKEN, translate);
    return new RegExp(source, `u${has('i') ? 'i' : ''}${has('g') ? 'g' : ''}`);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    throw new Unsupported(`only Python can read the pattern '${pattern}'`);
  }
}

/** `re.sub`, for a global `regex`. */
export function pythonSubstitute(text: string, regex: RegExp, replacement: string): string {
  let result = '';
  let end = 0;
  for (const match of text.matchAll(regex)) {
    const filled = replacement.replace(
      /\\(?:g<(\w+)>|([1-9]\d?)|([\s\S]))/g,
      (whole, name?: string, number?: string, other?: string) => {
        const group = name ?? number ?? '';
        const groups = /^\d+$/.test(group) ? match : (match.groups ?? {});
        if (Object.hasOwn(groups, group)) return (groups as Record<string, string | undefined>)[group] ?? '';
        if (other !== undefined && (CONTROLS[other] || !/[A-Za-z0-9]/.test(other)))
          return CONTROLS[other] ?? whole;
        throw new Unsupported(`only Python can read the replacement '${replacement}'`);
      },
    );
    result += text.slice(end, match.index) + filled;
    end = match.index + match[0].length;
  }
  return result + text.slice(end);
}
