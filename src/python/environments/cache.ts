import { hash, randomBytes } from 'node:crypto';
import { basename, isAbsolute, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Content } from '../../files/content.js';
import { realPathOf } from '../../files/real-path.js';
import { SourceTree, statOf } from '../../files/source-tree.js';
import { readText } from '../../files/text.js';
import type { Host } from '../../host/host.js';
import type { System } from '../../host/system.js';
import { errnoOf } from '../../project/errors.js';
import type { Interpreter } from '../interpreter.js';
import { parseRequirement } from '../metadata/requirements.js';
import { constraintFiles } from './index-settings.js';
import { settingsText } from './settings-files.js';

const POINTER = 'current';
/** By then no run, in this machine or another that shares the cache, still works in an abandoned folder. */
const ABANDONED_AFTER_MS = 24 * 60 * 60 * 1000;

function cacheFolder({ env, home }: Host): string {
  if (env.XDG_CACHE_HOME && isAbsolute(env.XDG_CACHE_HOME)) return env.XDG_CACHE_HOME;
  if (process.platform === 'win32') return env.LOCALAPPDATA ?? join(home, 'AppData', 'Local');
  return join(home, process.platform === 'darwin' ? 'Library/Caches' : '.cache');
}

/** A requirement on a local file or folder changes with what is there. An install leaves its own output in a folder. */
function localState(requirement: string): unknown[] {
  const { url } = parseRequirement(requirement);
  if (!url?.startsWith('file:///')) return [];
  const path = fileURLToPath(url);
  const isOutput = (file: string): boolean => /^build\/|(^|\/)(__pycache__|[^/]*\.egg-info)\//.test(file);
  const inner = statOf(path)?.isDirectory() ? new SourceTree(path, { warn: () => {} }).glob('**') : [''];
  return inner
    .filter((file) => !isOutput(file))
    .map((file) => [file, statOf(join(path, file))?.size, statOf(join(path, file))?.mtimeMs]);
}

/**
 * The place of the environment for one interpreter and one set of requirements. A virtualenv can't be moved, so each
 * attempt has a folder of its own, and a file names the one that is complete.
 */
export class CacheEntry {
  readonly folder: string;

  constructor(
    private readonly host: Host,
    { executable, markers, platform, cacheTag, abiFlags, prefix }: Interpreter,
    requires: readonly string[],
  ) {
    const identity = [
      realPathOf(executable),
      markers.python_full_version,
      platform,
      abiFlags,
      [...requires].sort().map((text) => [text, ...localState(text)]),
      constraintFiles(host, prefix).map((file) => settingsText(resolve(host.cwd, file)) || file),
    ];
    const key = hash('sha256', JSON.stringify(identity)).slice(0, 16);
    this.folder = join(cacheFolder(host), 'pkgsetup', 'build-environments', `${cacheTag}-${key}`);
  }

  current(): string | undefined {
    const pointer = join(this.folder, POINTER);
    const name = statOf(pointer)?.isFile() ? readText(pointer) : undefined;
    return name && /^\w+$/.test(name) ? join(this.folder, name) : undefined;
  }

  /** Has `fill` make a new environment, and gives its folder. Without a writable cache it lasts for this run. */
  async renew(system: System, fill: (folder: string) => Promise<void>): Promise<string> {
    const folder = join(this.folder, randomBytes(4).toString('hex'));
    try {
      system.makeFolder(folder);
    } catch (error) {
      if (!errnoOf(error)) throw error;
      const temporary = this.host.scratch().folder;
      await fill(temporary);
      return temporary;
    }
    const discard = (): void => {
      system.removeTree(folder);
      system.removeFolderIfEmpty(this.folder);
    };
    const forget = system.onInterrupt(discard);
    try {
      this.removeAbandoned(system);
      await fill(folder);
      await system.replaceFiles([join(this.folder, POINTER)], ([draft]) =>
        system.writeFile(draft as string, Content.of(basename(folder))),
      );
      return folder;
    } catch (error) {
      discard();
      throw error;
    } finally {
      forget();
    }
  }

  private removeAbandoned(system: System): void {
    for (const name of this.host.list(this.folder).filter((entry) => entry !== POINTER)) {
      const path = join(this.folder, name);
      if (Date.now() - (statOf(path)?.mtimeMs ?? 0) > ABANDONED_AFTER_MS && path !== this.current())
        system.removeTree(path);
    }
  }
}
