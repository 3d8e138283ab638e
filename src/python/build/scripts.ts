import { type Binding, bindScript, nameInterpreter } from '../../files/bind-script.js';
import { EXECUTABLE_MODE, type FileEntry, FileSet } from '../../files/file-set.js';
import { runnableScript } from '../../files/plain-text.js';
import { batchText, type Shebang } from '../../files/shebang.js';
import { renderTemplate } from '../../files/templates.js';
import type { Launcher } from '../../target/payload.js';
import type { Platform } from '../../target/scheme.js';
import { parseEntryPoint } from '../metadata/entry-points.js';
import { PYTHON, pythonShebang } from './runnable.js';

function mapPythonScripts(
  scripts: FileSet,
  change: (entry: FileEntry, shebang: Shebang) => FileEntry,
): FileSet {
  return scripts.map(runnableScript).map((entry) => {
    const shebang = pythonShebang(entry);
    return shebang ? change(entry, shebang) : entry;
  });
}

export function isPythonScript(scripts: FileSet): boolean {
  return [...scripts].some(pythonShebang);
}

/** The scripts of a payload. `#!python` can't say what a line for `env -S` does, so that stays. */
export function unboundScripts(scripts: FileSet): FileSet {
  return mapPythonScripts(scripts, (entry, shebang) =>
    shebang.written === undefined ? entry : nameInterpreter(entry, shebang, 'python'),
  );
}

/** A wheel's installer replaces only a line that starts with `#!python`. */
export function wheelScripts(scripts: FileSet, warn: (text: string) => void): FileSet {
  return mapPythonScripts(scripts, (entry, shebang) => {
    if (shebang.prefix.length > 0)
      warn(`${entry.path}: this format can't keep what the #! line gives env (${shebang.prefix.join(' ')})`);
    return nameInterpreter(entry, shebang, 'python');
  });
}

export function bindPythonScripts(
  scripts: FileSet,
  executable: string,
  platform: Platform = 'posix',
  { keepsFlags }: Pick<Binding, 'keepsFlags'> = {},
): FileSet {
  return mapPythonScripts(scripts, (entry, shebang) =>
    platform === 'windows'
      ? nameInterpreter(entry, shebang, executable)
      : bindScript(entry, shebang, PYTHON, { executable, keepsFlags }),
  );
}

/**
 * The files in the scripts folder for each entry point; on Windows, a script and the .cmd that starts it.
 * `libraries` are folders of modules, from the scripts folder, that go first on the search path.
 */
export function launcherFiles(
  launchers: readonly Launcher[],
  executable: string,
  platform: Platform,
  libraries: readonly string[] = [],
): FileSet {
  const files = new FileSet();
  for (const { name, target, gui } of launchers) {
    const { module, attribute = '' } = parseEntryPoint('console_scripts', name, target);
    const values = { module, imported: attribute.split('.')[0] ?? '', function: attribute };
    const script = platform === 'windows' ? `${name}-script.py` : name;
    const text =
      libraries.length > 0
        ? renderTemplate('launchers/python-with-libraries.txt', {
            ...values,
            libraries: JSON.stringify(libraries),
          })
        : renderTemplate('launchers/python.txt', values);
    files.addData(script, text, EXECUTABLE_MODE);
    if (platform !== 'windows') continue;
    const interpreter = gui ? executable.replace(/python\.exe$/i, 'pythonw.exe') : executable;
    const shim = renderTemplate('launchers/windows.cmd', {
      interpreter: batchText(interpreter),
      flags: '',
      script: batchText(script),
    });
    files.addData(`${name}.cmd`, shim, EXECUTABLE_MODE);
  }
  return bindPythonScripts(files, executable, platform);
}
