import { Content } from './content.js';
import type { FileEntry } from './file-set.js';

/**
 * Replaces the start of a script that `pattern` matches; its first group is the interpreter's arguments.
 * The rest keeps its bytes, whatever their encoding. The script has been through `runnableScript`.
 */
export function replaceShebang(entry: FileEntry, pattern: RegExp, line: (args: string) => string): FileEntry {
  if (entry.content.isLarge) return entry;
  const bytes = entry.content.bytes();
  const match = pattern.exec(bytes.toString('latin1', 0, 8192));
  if (!match) return entry;
  const args = Buffer.from(match[1] ?? '', 'latin1')
    .toString()
    .trimEnd();
  const rest = bytes.subarray(match[0].length);
  return { ...entry, content: Content.of(Buffer.concat([Buffer.from(`${line(args)}\n`), rest])) };
}

/** A path inside double quotes in a .cmd file, where only `%` is still special. */
export function batchText(path: string): string {
  return path.replaceAll('%', '%%');
}
