import { PkgsetupError, type Place } from '../project/errors.js';

const PIECE = /\s+|'([^']*)'|"((?:[^"\\]|\\.)*)"|\\(.)|([^\s'"\\]+)|(.)/gs;

/** Splits text into words at white space, with a shell's quotes and backslashes. Nothing is expanded. */
export function splitWords(text: string, place: Place): string[] {
  const words: string[] = [];
  let word: string | undefined;
  for (const [, single, double, escaped, plain, stray] of text.matchAll(PIECE)) {
    if (stray === '"' || stray === "'") {
      throw new PkgsetupError('config', `a ${stray} is never closed in: ${text.trim()}`, {
        ...place,
        hint: 'Close the quote, or put a backslash before it.',
      });
    }
    // On Windows a backslash separates folders.
    const kept =
      escaped && process.platform === 'win32' && !/['"\s]/.test(escaped) ? `\\${escaped}` : escaped;
    const piece = single ?? double?.replace(/\\(["\\$`])/g, '$1') ?? kept ?? plain ?? stray;
    if (piece !== undefined) word = (word ?? '') + piece;
    else if (word !== undefined) {
      words.push(word);
      word = undefined;
    }
  }
  return word === undefined ? words : [...words, word];
}
