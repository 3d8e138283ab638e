import { Content } from '../../files/content.js';
import type { FileEntry } from '../../files/file-set.js';
import { EXECUTABLE_MODE } from '../../files/file-set.js';
import { parentOf } from '../../files/paths.js';
import { batchFlags, batchText, type Shebang } from '../../files/shebang.js';
import { renderTemplate } from '../../files/templates.js';
import { PkgsetupError } from '../../project/errors.js';
import { shellQuote } from '../../project/words.js';

/** A script in the private folder, and how the bundled runtime is to start it. */
export interface RuntimeCommand {
  name: string;
  script: string;
  gui?: boolean;
  shebang?: Pick<Shebang, 'prefix' | 'flags'>;
}

interface Starter {
  program: string;
  flags?: readonly string[];
  /** A child process is to find the runtime by its name. */
  extendsPath?: boolean;
}

function batchLauncher(
  { name, script, shebang, gui }: RuntimeCommand,
  folder: string,
  runtime: Starter,
): FileEntry {
  // cmd.exe reads a batch file in the console's code page.
  if (!/^[ -~]*$/.test(script))
    throw new PkgsetupError(
      'config',
      `a command for Windows can't start ${script}, whose name is not ASCII`,
      { hint: 'Rename it.' },
    );
  const inside = (path: string): string =>
    `%~dp0${batchText(`${fromCommand(name, folder)}/${path}`).replaceAll('/', '\\')}`;
  const text = renderTemplate('windows/bundled-runtime.cmd.txt', {
    path: runtime.extendsPath ? `set "PATH=%PATH%;${inside(parentOf(runtime.program))}"\n` : '',
    program: inside(gui ? runtime.program.replace(/python\.exe$/, 'pythonw.exe') : runtime.program),
    flags: batchFlags({ flags: [...(runtime.flags ?? []), ...(shebang?.flags ?? [])] }),
    script: inside(script),
  });
  const path = `${name.replace(/(?<=[^/])\.(pyw?|[cm]?js)$/, '')}.cmd`;
  return { path, content: Content.of(text.replace(/\r?\n/g, '\r\n')), mode: EXECUTABLE_MODE };
}

/** A shell script or batch file for each command. */
export function runtimeLaunchers(
  commands: readonly RuntimeCommand[],
  folder: string,
  runtime: Starter,
): FileEntry[] {
  const { program, flags = [], extendsPath } = runtime;
  if (program.endsWith('.exe')) return commands.map((command) => batchLauncher(command, folder, runtime));
  const inside = (path: string): string => `"$bundle"/${shellQuote(path)}`;
  return commands.map(({ name, script, shebang }) => {
    const words = [
      ...(shebang?.prefix.length ? ['env', ...shebang.prefix.map(shellQuote)] : []),
      inside(program),
      ...[...flags, ...(shebang?.flags ?? [])].map(shellQuote),
      inside(script),
    ];
    const text = renderTemplate('launchers/bundled-runtime.sh.txt', {
      folder: shellQuote(fromCommand(name, folder)),
      path: extendsPath ? `export PATH="\${PATH:+$PATH:}"${inside(parentOf(program))}\n` : '',
      programFolder: inside(parentOf(program)),
      command: words.join(' '),
    });
    return { path: name, content: Content.of(text), mode: EXECUTABLE_MODE };
  });
}

/** A script's name may have folders in it. */
export function fromCommand(name: string, folder: string): string {
  return '../'.repeat(name.split('/').length - 1) + folder;
}
