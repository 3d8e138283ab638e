import { basename, dirname, join } from 'node:path';
import { TomlFile } from '../../config/toml-file.js';
import { displayPath } from '../../files/paths.js';
import { statOf } from '../../files/source-tree.js';
import { readCommentedText, readText } from '../../files/text.js';
import { lastWords, staleLock } from '../../host/download.js';
import type { Environment } from '../../host/process.js';
import { PkgsetupError } from '../../project/errors.js';
import { isRecord } from '../../project/project.js';
import type { ChosenPython } from '../interpreter.js';
import { canonicalName } from '../metadata/names.js';
import type { Requirement } from '../metadata/requirements.js';
import { accepts, describeUnmet } from './closure.js';
import { type Pins, readPylock, readRequirements } from './pins.js';

export interface Lock extends Pins {
  /** As messages call it. */
  shown: string;
  /** uv has no hash of a file whose index gave none. */
  mayLackHashes?: boolean;
}

/** What a tool must know to export its lock file. */
export interface LockRequest {
  name: string;
  extras: readonly string[];
  requirements: readonly Requirement[];
}

/** The project's own lock file, else its workspace's. A requirements file is one if it has hashes. */
export function findLock(folder: string, workspaceRoot: string | undefined): string | undefined {
  const isFile = (path: string): boolean => statOf(path)?.isFile() === true;
  const locks = ['pylock.toml', 'uv.lock', 'poetry.lock'].map((name) => join(folder, name));
  return (
    [...locks, ...(workspaceRoot ? [join(workspaceRoot, 'uv.lock')] : [])].find(isFile) ??
    ['requirements.lock', 'requirements.txt']
      .map((name) => join(folder, name))
      .find((path) => isFile(path) && /^[^#\n]*--hash[= ]/m.test(readCommentedText(path) ?? ''))
  );
}

/** Neither tool says which package its lock file lacks. */
function checkVersions(toml: TomlFile, { name, requirements }: LockRequest): void {
  const packages = [toml.get('package')].flat().filter(isRecord);
  const unmet = requirements.flatMap((requirement) => {
    const versions = packages
      .filter((each) => canonicalName(String(each.name)) === canonicalName(requirement.name))
      .map(({ version }) => String(version ?? ''));
    const fits = versions.some((version) => accepts(requirement, version));
    return fits ? [] : [describeUnmet({ requirement, user: name, found: versions[0] })];
  });
  if (unmet.length > 0) throw staleLock(unmet, toml.file);
}

export async function openLock(python: ChosenPython, path: string, request: LockRequest): Promise<Lock> {
  const { host } = python.setting;
  const [shown, folder, name] = [displayPath(host.cwd, path), dirname(path), basename(path).toLowerCase()];
  const text = readText(path, shown) ?? '';
  if (name.endsWith('.toml')) return { ...(await readPylock(text, shown, folder)), shown };
  if (name !== 'uv.lock' && name !== 'poetry.lock')
    return { ...readRequirements(text, shown, folder, [path]), shown };

  checkVersions(await TomlFile.parse(text, shown), request);
  const { executable, paths } = await python.interpreter();
  const exported = async (tool: string, args: string[], env: Environment, hint: string): Promise<string> => {
    const program = host.findProgram(join(paths.scripts, tool)) ?? host.requireProgram(tool, hint);
    const result = await host.query([program, 'export', ...args], { cwd: folder, env, mayFail: true });
    if (result.status === 0) return result.stdout;
    throw new PkgsetupError('lock', `${tool} could not export it:${lastWords(result)}`, {
      file: shown,
      hint,
    });
  };
  const otherWay = 'or name a pylock.toml or a hashed requirements file with --lock.';
  if (name === 'uv.lock') {
    const args = [
      ...['--frozen', '--offline', '--no-cache', '--python', executable],
      ...['--package', request.name, '--no-emit-project', '--no-default-groups'],
      ...request.extras.map((extra) => `--extra=${extra}`),
    ];
    const env = { NO_COLOR: '1', UV_LOCKED: undefined };
    const hint = `Install today's uv, and run 'uv lock'; ${otherWay}`;
    // A pylock.toml says where each file is, but must have hashes, which some indexes do not give.
    const pins = /(?<=^ *|^sdist = )\{ url = "[^"]*\.(whl|gz|zip)"(?![^}]*hash = )/m.test(text)
      ? readRequirements(
          await exported('uv', [...args, '--emit-index-url', '--emit-find-links'], env, hint),
          shown,
          folder,
        )
      : await readPylock(await exported('uv', [...args, '--format=pylock.toml'], env, hint), shown, folder);
    return { ...pins, shown, mayLackHashes: true };
  }
  const args = [
    '--no-ansi',
    '--no-interaction',
    '--with-credentials',
    ...request.extras.map((extra) => `--extras=${extra}`),
  ];
  const hint = `Install Poetry with poetry-plugin-export, and run 'poetry lock'; ${otherWay}`;
  const lines = await exported('poetry', args, { POETRY_VIRTUALENVS_CREATE: 'false' }, hint);
  const pins = readRequirements(lines, shown, folder);
  return { ...pins, pins: pins.pins.map((pin) => ({ ...pin, place: { file: shown } })), shown };
}
