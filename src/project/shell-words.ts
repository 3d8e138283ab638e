import type { Place } from './errors.js';
import { PkgsetupError } from './errors.js';
import type { Origin } from './origin.js';
import { badValue } from './origin.js';

const PIECE = /(\s+)|'([^']*)'|"((?:[^"\\]|\\.)*)"|\\(.)|([^\s'"\\]+)|(.)/gs;

interface Dialect {
  /** Whether a `#` after white space starts a comment. */
  hasComments: boolean;
  /** Whether a backslash before a letter separates folders, as on Windows. */
  keepsBackslashes: boolean;
  /** The characters that a backslash escapes between double quotes. */
  quotedEscape: RegExp;
  /** The error for an open quote or a last backslash; without one, the character stands for itself. */
  unclosed(character: string): Error | undefined;
}

function split(text: string, dialect: Dialect): string[] {
  const words: (string | undefined)[] = [undefined];
  const pieces = new RegExp(PIECE);
  for (let match = pieces.exec(text); match; match = pieces.exec(text)) {
    const [whole, space, single, double, escaped, plain, stray] = match;
    const error = stray && dialect.unclosed(stray);
    if (error) throw error;
    if (space) {
      if (dialect.hasComments && text[pieces.lastIndex] === '#')
        pieces.lastIndex = `${text}\n`.indexOf('\n', pieces.lastIndex);
      words.push(undefined);
      continue;
    }
    const kept = escaped && dialect.keepsBackslashes && !/['"\s]/.test(escaped) ? whole : escaped;
    words.push(
      (words.pop() ?? '') + (single ?? double?.replace(dialect.quotedEscape, '$1') ?? kept ?? plain ?? stray),
    );
  }
  return words.filter((word) => word !== undefined);
}

/** Splits a tool's flags at white space, with a shell's quotes and backslashes. Nothing is expanded. */
export function splitWords(text: string, place: Place): string[] {
  return split(text, {
    hasComments: false,
    keepsBackslashes: process.platform === 'win32',
    quotedEscape: /\\(["\\$`])/g,
    unclosed: (character) =>
      character === '\\'
        ? undefined
        : new PkgsetupError('config', `a ${character} is never closed in: ${text.trim()}`, {
            ...place,
            hint: 'Close the quote, or put a backslash before it.',
          }),
  });
}

/** Splits a command line that a config file holds, alike on every platform. It may have comments. */
export function splitCommandLine(text: string, origin: Origin): string[] {
  return split(text, {
    hasComments: true,
    keepsBackslashes: false,
    quotedEscape: /\\(["\\])/g,
    unclosed: (character) =>
      badValue(
        origin,
        `the ${character} in '${text}' is never closed`,
        'Close it, or put a backslash before it.',
      ),
  });
}
