import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { errnoOf, messageOf, PkgsetupError } from '../project/errors.js';
import { limitOf } from '../project/limits.js';
import { decodeAs, detectEncoding, encodeAs } from './encoding.js';

/** Like `decodeText`, but line ends stay as they are. */
export function decodeVerbatim(bytes: Buffer, file: string): string {
  // Tools that add a byte-order mark do not always look whether there is one.
  const text = decodeAs(bytes, detectEncoding(bytes, file), file).replace(/^\ufeff+/, '');
  const zero = text.indexOf('\0');
  if (zero < 0) return text;
  throw new PkgsetupError(
    'encoding',
    'the file has a zero byte: it is not text, or it mixes UTF-8 and UTF-16',
    {
      file,
      line: lineAt(text, zero),
      hint: "Save it as UTF-8. Windows PowerShell's >> adds UTF-16 to a file of any encoding.",
    },
  );
}

/** Decodes a text file as people save it. Every reader goes through here; `file` names it in errors. */
export function decodeText(bytes: Buffer, file: string): string {
  const text = decodeVerbatim(bytes, file).replace(/\r\r?\n|\r/g, '\n');
  // Ctrl-Z, with which DOS tools end a file.
  return text.endsWith('\x1a') ? text.slice(0, -1) : text;
}

/** `text` in the encoding of `original`, and with its byte-order mark. */
export function encodeLike(original: Buffer, text: string, file: string): Buffer {
  const encoding = detectEncoding(original, file);
  return Buffer.concat([original.subarray(0, encoding.mark), encodeAs(text, encoding, file)]);
}

/** Refuses text that is too large to be read whole, as a config file is. */
export function checkTextSize(size: number, file: string): void {
  const limit = limitOf('configSize');
  if (size > limit.value) throw limit.exceeded(file, 'the file is larger than');
}

/** A pipe or device has no size, so the limit holds while reading too. */
export function readBounded(path: string, file: string): Buffer {
  const descriptor = openSync(path, 'r');
  try {
    const { size } = fstatSync(descriptor);
    const chunks: Buffer[] = [];
    for (let total = 0; ; ) {
      checkTextSize(Math.max(size, total), file);
      const chunk = Buffer.allocUnsafe(Math.max(size - total, 4096));
      const length = readSync(descriptor, chunk);
      if (length === 0) return Buffer.concat(chunks);
      chunks.push(chunk.subarray(0, length));
      total += length;
    }
  } finally {
    closeSync(descriptor);
  }
}

/** The text of a file with `\n` line ends, or undefined if there is no such file. */
export function readText(path: string, file: string = path): string | undefined {
  try {
    return decodeText(readBounded(path, file), file);
  } catch (error) {
    if (['ENOENT', 'ENOTDIR', 'EISDIR'].includes(errnoOf(error) ?? '')) return undefined;
    throw error;
  }
}

export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf('\n'); at >= 0 && at < offset; at = text.indexOf('\n', at + 1)) line++;
  return line;
}

export function parseJson(text: string, file: string): unknown {
  if (text.trim() === '')
    throw new PkgsetupError('config', 'the file is empty', { file, hint: 'Restore it, or remove it.' });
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
