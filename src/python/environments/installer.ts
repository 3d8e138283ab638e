import { dirname, join } from 'node:path';
import { realPathOf } from '../../files/real-path.js';
import type { Host } from '../../host/host.js';
import type { Environment } from '../../host/process.js';
import type { Interpreter } from '../interpreter.js';
import { satisfies } from '../metadata/specifiers.js';
import { pipSettingsForUv, uvSettingsForPip } from './index-settings.js';

/** A program that fills a virtualenv which has no pip of its own. */
export interface PackageInstaller {
  name: 'uv' | 'pip';
  /** The requirements follow it. `python` is the virtualenv's. */
  command(python: string): string[];
  /** Saves wheels in `folder`. uv can't, but installs for another platform. */
  download?(python: string, folder: string): string[];
  env: Environment;
}

/** The user's settings for where pip installs are not meant for a build environment. */
function pipInstall(python: string): string[] {
  return ['install', '--no-user', '--target=', '--prefix', dirname(dirname(python))];
}

const PIP_ENVIRONMENT: Environment = {
  PIP_ROOT: undefined,
  PIP_NO_DEPS: undefined,
  PIP_PYTHON: undefined,
  PIP_REQUIRE_HASHES: '0',
  PIP_NO_INPUT: '1',
  PIP_DISABLE_PIP_VERSION_CHECK: '1',
};

/** pip runs from its folder or its wheel in any interpreter, and then takes what lies beside it for installed. */
function pipAt(folder: string, flags: string[] = []): PackageInstaller {
  return {
    name: 'pip',
    command: (python) => [python, '-B', folder, ...pipInstall(python), ...flags],
    download: (python, wheels) => [python, '-B', folder, 'download', '--dest', wheels],
    env: PIP_ENVIRONMENT,
  };
}

async function installedPip(host: Host, { executable }: Interpreter): Promise<PackageInstaller | undefined> {
  const asModule = [...new Set([executable, realPathOf(executable)])].map((python) => [python, '-m', 'pip']);
  const onPath = ['pip3', 'pip'].flatMap((name) => host.findProgram(name) ?? []).map((path) => [path]);
  const env = { ...PIP_ENVIRONMENT, PYTHONDONTWRITEBYTECODE: '1' };
  for (const pip of [...asModule, ...onPath]) {
    const { stdout } = await host.query([...pip, '--version'], { mayFail: true, env });
    const [, version, folder] = /^pip (\S+) from (.*) \(python 3/m.exec(stdout) ?? [];
    if (!version || !folder) continue;
    if (!satisfies(version, '>=22.3')) return pipAt(folder, ['--ignore-installed']);
    return {
      name: 'pip',
      command: (python) => [...pip, '--python', python, ...pipInstall(python)],
      download: (python, wheels) => [...pip, '--python', python, 'download', '--dest', wheels],
      env: PIP_ENVIRONMENT,
    };
  }
  return undefined;
}

/** The wheel that ensurepip would install. Debian and Fedora keep it apart. */
function bundledPip(host: Host, { paths }: Interpreter): PackageInstaller | undefined {
  const [wheel] = [join(paths.stdlib, 'ensurepip', '_bundled'), '/usr/share/python-wheels'].flatMap(
    (folder) =>
      host
        .list(folder)
        .filter((name) => /^pip-.*\.whl$/.test(name))
        .map((name) => join(folder, name)),
  );
  return wheel ? pipAt(join(wheel, 'pip')) : undefined;
}

/** uv if it is there, else any pip. */
export async function findInstaller(
  host: Host,
  interpreter: Interpreter,
): Promise<PackageInstaller | undefined> {
  const uv = host.findProgram('uv') ?? host.findProgram(join(interpreter.paths.scripts, 'uv'));
  if (!uv) {
    const pip = (await installedPip(host, interpreter)) ?? bundledPip(host, interpreter);
    return pip && { ...pip, env: { ...(await uvSettingsForPip(host, interpreter.prefix)), ...pip.env } };
  }
  const { flags, env } = await pipSettingsForUv(host, interpreter.prefix);
  return {
    name: 'uv',
    command: (python) => [uv, 'pip', 'install', '--python', python, '--compile-bytecode', ...flags],
    env: { ...env, NO_COLOR: '1', UV_NO_WRAP: '1', UV_REQUIRE_HASHES: undefined },
  };
}
