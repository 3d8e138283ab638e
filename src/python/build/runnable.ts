import type { FileEntry } from '../../files/file-set.js';

/** For a script of a payload, whose `#!` line is `#!python` if it named any Python. */
export function runsOnPython({ path, content }: FileEntry): boolean {
  const [head] = content.chunks();
  return /\.pyw?$/.test(path) || head?.toString('latin1', 0, 8) === '#!python';
}
