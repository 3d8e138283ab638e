import type { FileSet } from '../../files/file-set.js';
import { replaceShebang } from '../shebang.js';

const NODE_SHEBANG = /^#!.*\bnode(?:js)?((?:[ \t].*)?)(?:\r?\n|$)/;

/** A Node script keeps its `#!` line unless an executable is named. */
export function bindNodeScripts(scripts: FileSet, executable: string | undefined): FileSet {
  if (executable === undefined) return scripts;
  return scripts.map((entry) => replaceShebang(entry, NODE_SHEBANG, (args) => `#!${executable}${args}`));
}
