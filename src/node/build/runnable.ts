import type { FileEntry } from '../../files/file-set.js';
import { runnableScript } from '../../files/plain-text.js';
import { readShebang, type ScriptLanguage, type Shebang } from '../../files/shebang.js';

export const NODE: ScriptLanguage = {
  program: /^node(js)?(-?\d+|\.exe)?$/,
  shellMark: '//',
  idleLine: /^[ \t]*(\/\/|$)/,
};

export function nodeShebang(script: FileEntry): Shebang | undefined {
  return readShebang(runnableScript(script), NODE);
}

export function runsOnNode(script: FileEntry): boolean {
  return /\.[cm]?js$/.test(script.path) || nodeShebang(script) !== undefined;
}

/** What the `#!` line passes to Node. */
export function shebangFlags(script: FileEntry): string | undefined {
  return nodeShebang(script)?.flags.join(' ') || undefined;
}
