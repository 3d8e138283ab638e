import { bindScript } from '../../files/bind-script.js';
import type { FileSet } from '../../files/file-set.js';
import { runnableScript } from '../../files/plain-text.js';
import { NODE, nodeShebang } from './runnable.js';

/** A Node script keeps its `#!` line unless an executable is named. */
export function bindNodeScripts(scripts: FileSet, executable: string | undefined): FileSet {
  const runnable = scripts.map(runnableScript);
  if (executable === undefined) return runnable;
  return runnable.map((entry) => {
    const shebang = nodeShebang(entry);
    return shebang ? bindScript(entry, shebang, NODE, { executable }) : entry;
  });
}
