import { delimiter, dirname, join } from 'node:path';
import { Content } from '../../files/content.js';
import { statOf } from '../../files/source-tree.js';
import { withoutCredentials } from '../../host/download.js';
import type { Host } from '../../host/host.js';
import type { System } from '../../host/system.js';
import { searchPath } from '../../host/which.js';
import { PkgsetupError } from '../../project/errors.js';
import type { ChosenPython, Interpreter } from '../interpreter.js';
import { parseRequirement } from '../metadata/requirements.js';
import { CacheEntry } from './cache.js';
import { installFailure } from './failure.js';
import { constraintFiles } from './index-settings.js';
import { InstalledDistributions } from './installed.js';
import { findInstaller, type PackageInstaller } from './installer.js';
import type { BuildEnvironment, Needs } from './needs.js';
import { sitePipFile } from './pip-settings.js';

const PROGRESS_INTERVAL_MS = 200;

export function pythonIn(folder: string): string {
  return join(folder, process.platform === 'win32' ? 'Scripts/python.exe' : 'bin/python');
}

export function siteFoldersIn(host: Host, folder: string): string[] {
  const libraries = ['lib', 'lib64'].flatMap((lib) =>
    host.list(join(folder, lib)).map((name) => join(folder, lib, name)),
  );
  return [join(folder, 'Lib'), ...libraries].map((library) => join(library, 'site-packages'));
}

function environmentAt(host: Host, { markers }: Interpreter, folder: string): BuildEnvironment {
  const program = pythonIn(folder);
  return {
    program,
    isIsolated: true,
    installed: new InstalledDistributions(siteFoldersIn(host, folder), markers),
    env: {
      PATH: [dirname(program), ...searchPath(host.env)].join(delimiter),
      VIRTUAL_ENV: folder,
      PYTHONPATH: undefined,
    },
  };
}

function lacking({ installed }: BuildEnvironment, requires: readonly string[]): string[] {
  return requires.filter((text) => !installed.meets(parseRequirement(text)));
}

async function fill(
  python: ChosenPython,
  system: System,
  installer: PackageInstaller,
  { requires, reason }: Needs,
  folder: string,
): Promise<void> {
  const { host, reporter } = python.setting;
  const interpreter = await python.interpreter();
  const label = `installing ${withoutCredentials(requires.join(', '))}`;
  const constraints = constraintFiles(host, interpreter.prefix).join(' ') || undefined;
  let stepsDone = 0;
  const timer = setInterval(() => reporter.progress(label, stepsDone, 2), PROGRESS_INTERVAL_MS);
  try {
    await system.run([interpreter.executable, '-I', '-B', '-m', 'venv', '--without-pip', folder]);
    stepsDone++;
    // pip looks for this file in the environment that it fills.
    const settings = sitePipFile(interpreter.prefix);
    if (statOf(settings)?.isFile()) system.writeFile(sitePipFile(folder), Content.file(settings), 0o600);
    const result = await system.run([...installer.command(pythonIn(folder)), ...requires], {
      mayFail: true,
      env: {
        ...installer.env,
        PIP_CONSTRAINT: constraints,
        UV_CONSTRAINT: constraints,
        PYTHONPATH: undefined,
      },
    });
    system.removeFile(sitePipFile(folder));
    if (result.status !== 0) throw installFailure(installer.name, { requires, reason }, result);
    const absent = lacking(environmentAt(host, interpreter, folder), requires);
    const stderr = 'Its settings made it install other versions, or in another place.';
    if (absent.length > 0)
      throw installFailure(installer.name, { requires: absent, reason }, { ...result, stderr });
  } finally {
    clearInterval(timer);
    reporter.progress(label, 2, 2);
  }
}

/** A virtualenv with only `requires`, from the cache or made now. `unmet` says why the interpreter won't do. */
export async function isolatedEnvironment(
  python: ChosenPython,
  needs: Needs,
  unmet: string,
): Promise<BuildEnvironment> {
  const { requires, reason, isQuiet } = needs;
  const { host, reporter } = python.setting;
  const interpreter = await python.interpreter();
  const entry = new CacheEntry(host, interpreter, requires);
  const cached = (): BuildEnvironment | undefined => {
    const folder = entry.current();
    const found = folder && statOf(pythonIn(folder)) ? environmentAt(host, interpreter, folder) : undefined;
    return found && lacking(found, requires).length === 0 ? found : undefined;
  };
  const refusal = (obstacle: string, remedy: string): PkgsetupError =>
    new PkgsetupError(
      host.isOffline ? 'offline' : 'missing-backend',
      withoutCredentials(`${unmet} (${reason}), and ${obstacle}`),
      {
        hint: `${remedy}, or choose an interpreter that has it with --python.`,
      },
    );
  const make = async (): Promise<BuildEnvironment> => {
    if (host.isOffline)
      throw refusal('--offline forbids a download', 'Run the command once without --offline');
    const installer = await findInstaller(host, interpreter);
    if (!installer) throw refusal('neither uv nor pip was found', 'Install one of them');
    const shown = requires.map(withoutCredentials);
    const command = [...installer.command(pythonIn(entry.folder)), ...shown];
    const folder = await host.performOrEnd(
      [{ action: 'run', command, downloads: shown.join(', ') }],
      `the file list and the later steps depend on this command, which installs ${shown.join(', ')} (${reason}); a dry run downloads nothing`,
      (system) => {
        if (!isQuiet)
          reporter.note(`installing ${shown.join(', ')} into a build environment, with ${installer.name}`);
        return entry.renew(system, (draft) => fill(python, system, installer, needs, draft));
      },
    );
    return environmentAt(host, interpreter, folder);
  };
  // The lock only saves a second download.
  return cached() ?? host.whileLocked([entry.folder], async () => cached() ?? make());
}
