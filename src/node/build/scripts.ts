import type { FileSet } from '../../files/file-set.js';
import { runnableScript } from '../../files/plain-text.js';
import { replaceShebang } from '../../files/shebang.js';

const NODE_SHEBANG = /^#!.*\bnode(?:js)?((?:[ \t].*)?)(?:\r?\n|$)/;

/** A Node script keeps its `#!` line unless an executable is named. */
export function bindNodeScripts(scripts: FileSet, executable: string | undefined): FileSet {
  const runnable = scripts.map(runnableScript);
  if (executable === undefined) return runnable;
  return runnable.map((entry) => replaceShebang(entry, NODE_SHEBANG, (args) => `#!${executable}${args}`));
}
