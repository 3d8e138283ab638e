import type { FileEntry } from '../../files/file-set.js';
import { runnableScript } from '../../files/plain-text.js';
import { readShebang, type ScriptLanguage, type Shebang } from '../../files/shebang.js';

/** Python takes a form feed for white space, and sh does not. */
export const PYTHON: ScriptLanguage = {
  program: /python[0-9.]*[wtdm]?$/,
  shellMark: '\f#/',
  idleLine: /^[ \t\f]*(#|$)/,
};

export function pythonShebang(script: FileEntry): Shebang | undefined {
  return readShebang(runnableScript(script), PYTHON);
}

export function runsOnPython(script: FileEntry): boolean {
  return /\.pyw?$/.test(script.path) || pythonShebang(script) !== undefined;
}
