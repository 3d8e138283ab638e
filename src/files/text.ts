import { isUtf8 } from 'node:buffer';
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { errnoOf, messageOf, PkgsetupError } from '../project/errors.js';
import { limitOf } from '../project/limits.js';
import type { Content } from './content.js';
import { decodeAs, detectEncoding, encodeAs, markedEncoding, mixedAt } from './encoding.js';

/** Half of what a JavaScript string can hold. */
const LONGEST_SCAN = 1 << 28;

/** Like `decodeText`, but line ends stay as they are. */
export function decodeVerbatim(bytes: Buffer, file: string): string {
  const encoding = detectEncoding(bytes, file);
  const mixed = mixedAt(bytes, encoding);
  if (mixed !== undefined) throw mixedText(file, lineAt(bytes.toString('latin1', 0, mixed), mixed));
  // Tools that add a byte-order mark do not always look whether there is one.
  const text = decodeAs(bytes, encoding, file).replace(/^\ufeff+/, '');
  const zero = text.indexOf('\0');
  if (zero < 0) return text;
  throw mixedText(file, lineAt(text, zero));
}

function mixedText(file: string, line: number): PkgsetupError {
  const problem = 'the file has a zero byte: it is not text, or it mixes UTF-8 and UTF-16';
  const hint = "Save it as UTF-8. Windows PowerShell's >> adds UTF-16 to a file of any encoding.";
  return new PkgsetupError('encoding', problem, { file, line, hint });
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

function readIfThere(path: string, file: string): Buffer | undefined {
  try {
    return readBounded(path, file);
  } catch (error) {
    if (['ENOENT', 'ENOTDIR', 'EISDIR'].includes(errnoOf(error) ?? '')) return undefined;
    throw error;
  }
}

/** The text of a file with `\n` line ends, or undefined if there is no such file. */
export function readText(path: string, file: string = path): string | undefined {
  const bytes = readIfThere(path, file);
  return bytes && decodeText(bytes, file);
}

/** `readText` for ignore files and .npmrc: git and npm take any bytes, so a comment in a code page is no error. */
export function readCommentedText(path: string, file: string = path): string | undefined {
  const bytes = readIfThere(path, file);
  if (!bytes || isUtf8(bytes) || detectEncoding(bytes, file).name !== 'utf-8')
    return bytes && decodeText(bytes, file);
  const text = bytes
    .toString('latin1')
    .replace(/^(\xef\xbb\xbf)?[ \t]*[#;].*/gm, (comment) => comment.replace(/[\x80-\xff]/g, ''));
  return decodeText(Buffer.from(text, 'latin1'), file);
}

/** `readText` for a file of a FileSet, an archive or the Host. It may be `allowance` bytes over the limit. */
export function contentText(content: Content, file: string, allowance?: number): string;
export function contentText(content: Content | undefined, file: string): string | undefined;
export function contentText(content: Content | undefined, file: string, allowance = 0): string | undefined {
  if (!content) return undefined;
  checkTextSize(content.size - allowance, file);
  return decodeText(content.bytes(), file);
}

/** For metadata that another tool wrote. Old tools used the locale's code page, and an author's name must not stop a run. */
export function lenientText(content: Content, file: string): string;
export function lenientText(content: Content | undefined, file: string): string | undefined;
export function lenientText(content: Content | undefined, file: string): string | undefined {
  if (content) checkTextSize(content.size, file);
  return scanText(content);
}

/**
 * For source code that is only searched, and for our own records, which grow with the project. It refuses nothing:
 * compilers take any code page and any size, and what we look for is ASCII. Bytes that don't decode become U+FFFD.
 */
export function scanText(content: Content): string;
export function scanText(content: Content | undefined): string | undefined;
export function scanText(content: Content | undefined): string | undefined {
  if (!content) return undefined;
  const bytes = content.size > LONGEST_SCAN ? startOf(content) : content.bytes();
  const { name, mark } = markedEncoding(bytes) ?? { name: 'utf-8', mark: 0 };
  return name.startsWith('utf-16') ? new TextDecoder(name).decode(bytes) : bytes.toString('utf8', mark);
}

function startOf(content: Content): Buffer {
  const start = Buffer.allocUnsafe(LONGEST_SCAN);
  let length = 0;
  for (const chunk of content.chunks()) {
    length += chunk.copy(start, length);
    if (length === LONGEST_SCAN) break;
  }
  return start.subarray(0, length);
}

export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf('\n'); at >= 0 && at < offset; at = text.indexOf('\n', at + 1)) line++;
  return line;
}

/** The first line, from line `from` on, that holds `value` in quotes; else `from`. */
export function lineOfString(text: string, value: string, from: number | undefined): number | undefined {
  const at = text
    .split('\n')
    .findIndex(
      (line, index) =>
        index + 1 >= (from ?? 1) && [...'"\'`'].some((quote) => line.includes(quote + value + quote)),
    );
  return at < 0 ? from : at + 1;
}

/** Deeper data would overflow the stack of the code that copies or walks it. */
const DEEPEST_JSON = 1000;

function withinDepth(data: unknown, file: string): unknown {
  let level = [data];
  for (let depth = 0; level.length > 0; depth++) {
    if (depth > DEEPEST_JSON) {
      const hint = 'Flatten the value, or remove it.';
      throw new PkgsetupError('config', `a value is nested over ${DEEPEST_JSON} levels deep`, { file, hint });
    }
    level = level.flatMap((value) => (value && typeof value === 'object' ? Object.values(value) : []));
  }
  return data;
}

export function parseJson(text: string, file: string): unknown {
  if (text.trim() === '')
    throw new PkgsetupError('config', 'the file is empty', { file, hint: 'Restore it, or remove it.' });
  try {
    return withinDepth(JSON.parse(text), file);
  } catch (error) {
    if (error instanceof PkgsetupError) throw error;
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
