import { Content } from '../files/content.js';
import type { FileEntry } from '../files/file-set.js';

/**
 * Replaces the start of a script that `pattern` matches. The rest keeps its bytes, whatever their encoding.
 * `pattern` sees the script after any byte-order mark; its first group is the interpreter's arguments.
 */
export function replaceShebang(entry: FileEntry, pattern: RegExp, line: (args: string) => string): FileEntry {
  if (entry.content.isLarge) return entry;
  const bytes = entry.content.bytes();
  const head = bytes.toString('latin1', 0, 8192);
  const start = head.startsWith('\xef\xbb\xbf') ? 3 : 0;
  const match = pattern.exec(head.slice(start));
  if (!match) return entry;
  const args = Buffer.from(match[1] ?? '', 'latin1')
    .toString()
    .trimEnd();
  const rest = bytes.subarray(start + match[0].length);
  return { ...entry, content: Content.of(Buffer.concat([Buffer.from(`${line(args)}\n`), rest])) };
}

/** A path inside double quotes in a .cmd file, where only `%` is still special. */
export function batchText(path: string): string {
  return path.replaceAll('%', '%%');
}
