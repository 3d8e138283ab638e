import { bindScript } from '../../files/bind-script.js';
import { Content } from '../../files/content.js';
import type { FileEntry, FileSet } from '../../files/file-set.js';
import { runnableScript } from '../../files/plain-text.js';
import { NODE, nodeShebang } from './runnable.js';

/** As written on macOS, which splits the line. Linux has env look for a program named `node --flag`. */
const UNSPLIT_FLAGS = /^(#![ \t]*\/usr\/bin\/env)(?=[ \t]+node(?:js)?[ \t]+-[\w \t=.,:@/-]+\n)/;

function withSplitFlags(entry: FileEntry): FileEntry {
  const [head] = entry.content.chunks();
  const [start] = UNSPLIT_FLAGS.exec(head?.toString('latin1', 0, 256) ?? '') ?? [];
  if (!start) return entry;
  const rest = entry.content.bytes().subarray(start.length);
  return { ...entry, content: Content.of(Buffer.concat([Buffer.from(`${start} -S`), rest])) };
}

/** A Node script keeps its interpreter unless an executable is named. */
export function bindNodeScripts(scripts: FileSet, executable: string | undefined): FileSet {
  const runnable = scripts.map(runnableScript);
  if (executable === undefined) return runnable.map(withSplitFlags);
  return runnable.map((entry) => {
    const shebang = nodeShebang(entry);
    return shebang ? bindScript(entry, shebang, NODE, { executable }) : entry;
  });
}
