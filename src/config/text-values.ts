import ini from 'ini';
import { badValue, type Origin } from '../project/origin.js';

const TRUE_WORDS = ['1', 'yes', 'true', 'on', 'y', 't'];
const FALSE_WORDS = ['0', 'no', 'false', 'off', 'n', 'f'];
const QUOTED = String.raw`"(?:[^"\\]|\\.)*"|'[^']*'`;

export function parseBoolean(text: string, origin: Origin): boolean {
  const word = text.trim().toLowerCase();
  if (TRUE_WORDS.includes(word)) return true;
  if (FALSE_WORDS.includes(word)) return false;
  throw badValue(
    origin,
    `'${text}' is neither yes nor no`,
    'Write 1, yes, true or on; or 0, no, false or off.',
  );
}

/** Drops a trailing ` # comment` from each line, outside quotes. */
export function withoutComments(text: string): string {
  const quotedOrComment = new RegExp(`(?<![^\\s,])(?:${QUOTED})|(?:^|[ \\t])#.*`, 'gm');
  return text.replace(quotedOrComment, (match) => (/^["']/.test(match) ? match : '')).trim();
}

export function unquote(text: string): string {
  if (!new RegExp(`^(?:${QUOTED})$`).test(text)) return text;
  // ini reads what is between single quotes as JSON, and keeps the quotes round a bad escape (a Windows path).
  const value: unknown = text[0] === '"' ? ini.unsafe(text) : text;
  return value === text ? text.slice(1, -1) : String(value);
}

/** Splits at commas and line ends, and with `words` at spaces too. A quoted item stays whole. */
export function splitItems(text: string, words: boolean): string[] {
  const item = new RegExp(`(?:${QUOTED})(?=\\s|,|$)|${words ? '[^\\s,]+' : '[^\\s,][^\\n,]*'}`, 'g');
  return (text.match(item) ?? []).map((found) => unquote(found.trim()));
}

export function nonEmptyLines(text: string): string[] {
  return text
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);
}

/** A list as setuptools reads it: one item a line, or one line with commas. */
export function splitList(text: string): string[] {
  return nonEmptyLines(text.includes('\n') ? text : text.replaceAll(',', '\n'));
}

const CLOSERS: Record<string, string> = { '[': ']', '(': ')', '"': '"', "'": "'", '@': '\n' };
const MARKER_START = /^\s*[("']|^\s*[a-z_.]+\s*(?:[<>=!~]=*\s*["']|(?:not\s+)?in\b)/;

/** Like `splitList`, but the commas of `a>1,<2` and the semicolon before a marker do not split. */
export function splitRequirements(text: string): string[] {
  const lines = nonEmptyLines(text.replace(/(^|\s)#.*/gm, ''));
  if (lines.length !== 1) return lines;
  const items: string[] = [];
  /** The character that closes the bracket or quote that is open; a URL takes the rest of the line. */
  let awaited: string | undefined;
  for (const piece of (lines[0] as string).split(/(?=[,;])/)) {
    const continues = piece[0] === ';' ? MARKER_START.test(piece.slice(1)) : /^,\s*[<>=!~]/.test(piece);
    if (items.length > 0 && (awaited || continues)) items[items.length - 1] += piece;
    else items.push(piece.replace(/^[,;]/, ''));
    for (const character of piece) {
      if (character === awaited) awaited = undefined;
      else awaited ??= CLOSERS[character];
    }
  }
  return nonEmptyLines(items.join('\n'));
}

/** `name = value` items. */
export function splitPairs(items: readonly string[], origin: Origin): Record<string, string> {
  return Object.fromEntries(
    items.map((item) => {
      const equals = item.indexOf('=');
      if (equals < 0) throw badValue(origin, `'${item}' lacks a '='`, "Write each item as 'name = value'.");
      return [item.slice(0, equals).trim(), item.slice(equals + 1).trim()];
    }),
  );
}
