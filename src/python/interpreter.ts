import { basename, delimiter, dirname, isAbsolute, join } from 'node:path';
import type { ToolDefaults } from '../compile/tools.js';
import { statOf } from '../files/listings.js';
import { templatePath } from '../files/templates.js';
import type { Host } from '../host/host.js';
import { PkgsetupError } from '../project/errors.js';
import type { RuntimeSetting } from '../runtime/runtime.js';

/** How the interpreter's extensions are compiled. */
export interface CompilerSettings {
  variables: ToolDefaults & Record<'LIBDIR' | 'Py_ENABLE_SHARED', string>;
  includeDirs: string[];
  suffix: string;
  stableSuffix: string | null;
}

/** What templates/python/probe.py reports. */
export interface Interpreter {
  executable: string;
  /** `3.11` */
  version: string;
  /** `linux-x86_64` */
  platform: string;
  /** `cpython-311` */
  cacheTag: string;
  abiFlags: string;
  prefix: string;
  execPrefix: string;
  isVirtual: boolean;
  /** sysconfig's paths. */
  paths: Record<'purelib' | 'platlib' | 'scripts' | 'data' | 'include' | 'stdlib', string>;
  userBase: string;
  userSite: string;
  isUserSiteEnabled: boolean;
  searchPath: string[];
  /** The message of EXTERNALLY-MANAGED, if the interpreter is so marked. */
  externallyManaged: string | null;
  /** The values of PEP 508's marker variables. */
  markers: Record<string, string>;
  compiler: CompilerSettings;
}

export const MISSING_PYTHON_HINT = 'Install Python 3, or name an interpreter with --python.';

/** `--python`, else the active virtualenv, else the first on the PATH. */
function choosePython(host: Host, option: string | undefined): string {
  const isWindows = process.platform === 'win32';
  const virtual =
    host.env.VIRTUAL_ENV && join(host.env.VIRTUAL_ENV, isWindows ? 'Scripts/python.exe' : 'bin/python');
  return host.requireProgram(option ?? (virtual || (isWindows ? 'python' : 'python3')), MISSING_PYTHON_HINT);
}

/** The command that runs one of our Python helpers. It leaves no bytecode, and like Node reads paths as UTF-8. */
export function helperCommand(python: string, helper: string): string[] {
  return [python, '-B', '-X', 'utf8', templatePath(`python/${helper}`)];
}

export async function probeInterpreter(host: Host, python: string): Promise<Interpreter> {
  const { status, stdout, stderr } = await host.query(helperCommand(python, 'probe.py'), { mayFail: true });
  // A sitecustomize module may print before the answer does.
  const answer = stdout.trim().split('\n').at(-1) ?? '';
  if (status === 0 && answer.startsWith('{"')) return JSON.parse(answer);
  const reason = stderr.trim().split('\n').at(-1);
  throw new PkgsetupError(
    'interpreter',
    `'${python}' does not work as Python 3.7 or later${reason && `: ${reason}`}`,
    {
      hint: MISSING_PYTHON_HINT,
    },
  );
}

const VERSION_FILES = ['.python-version', '.tool-versions', 'mise.toml', '.mise.toml'];

/** The folder that the interpreter's answers depend on, if any: a version manager's shim obeys the nearest of its files. */
function decidingFolder({ cwd, env }: Host, program: string): string | undefined {
  if (env.PYTHONPATH && !env.PYTHONPATH.split(delimiter).every(isAbsolute)) return cwd;
  if (basename(dirname(program)) !== 'shims') return undefined;
  let folder = cwd;
  while (folder !== dirname(folder) && !VERSION_FILES.some((name) => statOf(join(folder, name))))
    folder = dirname(folder);
  return folder;
}

/** The interpreter of one run. It is started at most once. */
export class ChosenPython {
  private probe?: Promise<Interpreter>;

  constructor(readonly setting: RuntimeSetting) {}

  /** Its path, without starting it. */
  get program(): string {
    return choosePython(this.setting.host, this.setting.python());
  }

  interpreter(): Promise<Interpreter> {
    if (this.probe) return this.probe;
    const { host } = this.setting;
    const { program } = this;
    // The members of a workspace share the answer.
    const key = JSON.stringify(['interpreter', program, host.env, decidingFolder(host, program)]);
    this.probe = host.once(key, () => probeInterpreter(host, program));
    return this.probe;
  }

  /** Takes the answer of a probe that ran along with other work. */
  learn(interpreter: Interpreter): void {
    this.probe ??= Promise.resolve(interpreter);
  }
}
