import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { errnoOf, messageOf, PkgsetupError } from '../project/errors.js';

/** Decodes a text file as people save it. Every reader goes through here; `file` names it in errors. */
export function decodeText(bytes: Buffer, file: string): string {
  const isUtf16 = (bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] === 0xfe && bytes[1] === 0xff);
  if (!isUtf16 && !isUtf8(bytes)) {
    throw new PkgsetupError('encoding', 'the file is not UTF-8', { file, hint: 'Save it as UTF-8.' });
  }
  const encoding = isUtf16 ? (bytes[0] === 0xff ? 'utf-16le' : 'utf-16be') : 'utf-8';
  return new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, '\n');
}

/** The text of a file with `\n` line ends, or undefined if there is no such file. */
export function readText(path: string, file: string = path): string | undefined {
  try {
    return decodeText(readFileSync(path), file);
  } catch (error) {
    if (['ENOENT', 'ENOTDIR', 'EISDIR'].includes(errnoOf(error) ?? '')) return undefined;
    throw error;
  }
}

export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split('\n').length;
}

export function parseJson(text: string, file: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const problem = messageOf(error).replace(/\s+/g, ' ');
    throw new PkgsetupError('config', `not valid JSON: ${problem}`, {
      file,
      line: lineAt(text, jsonErrorOffset(text)),
      hint: 'JSON takes double quotes, and no comments or trailing commas.',
    });
  }
}

/** V8 gives no position for some errors, so this finds the shortest start that no ending could mend. */
function jsonErrorOffset(text: string): number {
  const isBroken = (length: number): boolean => {
    try {
      JSON.parse(text.slice(0, length));
      return false;
    } catch (error) {
      const position = /at position (\d+)/.exec(messageOf(error))?.[1];
      return position ? Number(position) < length : !messageOf(error).includes('end of JSON');
    }
  };
  let [low, high] = [0, text.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isBroken(middle + 1)) high = middle;
    else low = middle + 1;
  }
  return low;
}
