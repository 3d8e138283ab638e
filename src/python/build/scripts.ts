import { EXECUTABLE_MODE, FileSet } from '../../files/file-set.js';
import { runnableScript } from '../../files/plain-text.js';
import { batchText, replaceShebang } from '../../files/shebang.js';
import { renderTemplate } from '../../files/templates.js';
import type { Launcher } from '../../target/payload.js';
import type { Platform } from '../../target/scheme.js';
import { parseEntryPoint } from '../metadata/entry-points.js';

/** distutils' rule for a Python script, or the form that `shebangFor` gives a difficult path. */
const PYTHON_SHEBANG =
  /^(?:#!\/bin\/sh\n'''exec' '.*'(?=.* "\$0" "\$@" #'''\n)|#!.*python[0-9.]*w?)((?:[ \t].*?)?)(?: "\$0" "\$@" #''')?(?:\r?\n|$)/;
/** Older kernels cut the `#!` line here. */
const LONGEST_SHEBANG = 127;

/** The kernel can't take a path with a space, or a long one; then two lines that sh and Python both read do. */
function shebangFor(executable: string, args: string, platform: Platform): string {
  const isEnv = /^\/usr\/bin\/env [\w.-]+$/.test(executable);
  const isPlain = !/\s/.test(executable) && Buffer.byteLength(executable) < LONGEST_SHEBANG;
  if (isPlain || isEnv || platform === 'windows') return `#!${executable}${args}`;
  const quoted = executable.replaceAll("'", `'"'"'`).replaceAll('\\', `'"\\\\"'`);
  return `#!/bin/sh\n'''exec' '${quoted}'${args} "$0" "$@" #'''`;
}

export function isPythonScript(scripts: FileSet): boolean {
  return [...scripts.map(runnableScript)].some(
    (entry) => replaceShebang(entry, PYTHON_SHEBANG, () => '') !== entry,
  );
}

/** With `python` as the executable, this gives the `#!python` that a wheel holds. */
export function bindPythonScripts(
  scripts: FileSet,
  executable: string,
  platform: Platform = 'posix',
): FileSet {
  return scripts.map((entry) =>
    replaceShebang(runnableScript(entry), PYTHON_SHEBANG, (args) => shebangFor(executable, args, platform)),
  );
}

/** The files in the scripts folder for each entry point; on Windows, a script and the .cmd that starts it. */
export function launcherFiles(
  launchers: readonly Launcher[],
  executable: string,
  platform: Platform,
): FileSet {
  const files = new FileSet();
  for (const { name, target, gui } of launchers) {
    const { module, attribute = '' } = parseEntryPoint('console_scripts', name, target);
    const values = { module, imported: attribute.split('.')[0] ?? '', function: attribute };
    const script = platform === 'windows' ? `${name}-script.py` : name;
    files.addData(script, renderTemplate('launchers/python.txt', values), EXECUTABLE_MODE);
    if (platform !== 'windows') continue;
    const interpreter = gui ? executable.replace(/python\.exe$/i, 'pythonw.exe') : executable;
    const shim = renderTemplate('launchers/windows.cmd', {
      interpreter: batchText(interpreter),
      script: batchText(script),
    });
    files.addData(`${name}.cmd`, shim, EXECUTABLE_MODE);
  }
  return bindPythonScripts(files, executable, platform);
}
