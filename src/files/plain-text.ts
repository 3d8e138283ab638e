import { isUtf8 } from 'node:buffer';
import { Content } from './content.js';
import { decodeAs, markedEncoding } from './encoding.js';
import type { FileEntry } from './file-set.js';
import { checkTextSize, decodeText } from './text.js';

/**
 * A text file in a form that pip, npm and the rest can read: UTF-8 without a byte-order mark.
 * One that is so already keeps its bytes, CRLF included.
 */
export function withPlainText(entry: FileEntry): FileEntry {
  checkTextSize(entry.content.size, entry.path);
  const bytes = entry.content.bytes();
  const isPlain =
    isUtf8(bytes) &&
    !markedEncoding(bytes) &&
    bytes.at(-1) !== 0x1a &&
    !/\r(?!\n)/.test(bytes.toString('latin1'));
  // Python honours a declared code page, so the bytes must go on matching the declaration.
  if (isPlain || (entry.path.endsWith('.py') && !markedEncoding(bytes))) return entry;
  return { ...entry, content: Content.of(decodeText(bytes, entry.path)) };
}

/**
 * A `#!` script in a form that the kernel and a shell can run: no byte-order mark, no UTF-16, no CRLF.
 * Other files, the bytes of a code page, and a script with binary data appended stay as they are.
 */
export function runnableScript(entry: FileEntry): FileEntry {
  const [head] = entry.content.isLarge ? entry.content.chunks() : [];
  if (head && !markedEncoding(head) && !/^#![^\n]*\r/.test(head.toString('latin1', 0, 1024))) return entry;
  const original = entry.content.bytes();
  const encoding = markedEncoding(original);
  let bytes = original.subarray(encoding?.mark ?? 0);
  if (!bytes.toString('latin1', 0, 8).replaceAll('\0', '').startsWith('#!')) return entry;
  if (encoding && encoding.name !== 'utf-8') bytes = Buffer.from(decodeAs(original, encoding, entry.path));
  const text = bytes.toString('latin1');
  if (/^[^\n]*\r/.test(text)) {
    const lineEnds = text.includes('\0') ? /\r\n?/ : /\r\r?\n|\r/g;
    bytes = Buffer.from(text.replace(lineEnds, '\n'), 'latin1');
  }
  return bytes.equals(original) ? entry : { ...entry, content: Content.of(bytes) };
}
