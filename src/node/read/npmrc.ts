import { realpathSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parse } from 'ini';
import { expandHome } from '../../files/home.js';
import { statOf } from '../../files/source-tree.js';
import { readCommentedText } from '../../files/text.js';
import type { Host } from '../../host/host.js';
import { badValue, type Origin, type Sourced } from '../../project/origin.js';
import { isRecord } from '../../project/project.js';
import { nearestPnpmRoot } from '../managers/detect.js';
import { managerIn, NPM } from '../managers/manager.js';
import { readPackageJson } from './node-modules.js';
import { foldersAboveMember } from './workspaces.js';

const PATH_KEYS = /^(cache|cafile|(global|user)config|init-module|logs-dir|node-gyp|prefix|provenance-file)$/;

/** npm passes over the .npmrc of a workspace's member. The other managers read it before the root's. */
function npmrcFolders(project: string): string[] {
  const [root] = foldersAboveMember(project);
  if (root && (managerIn(root, readPackageJson(root) ?? {}) ?? NPM).name === 'npm') return [root];
  return [...new Set([project, root ?? nearestPnpmRoot(project) ?? project])];
}

/** npm's configuration: its variables, then the .npmrc of the project or its workspace, the user, the prefix and npm itself. */
export class NpmConfig {
  /** The first source to set a key has it. */
  private readonly values = new Map<string, Sourced>();
  /** Where npm has its files when nothing says otherwise. */
  private readonly places: Record<string, string>;

  constructor(
    private readonly host: Host,
    project: string,
    userFile?: Sourced<string>,
  ) {
    for (const [name, value] of Object.entries(host.env)) {
      const key = /^npm_config_(.+)/i.exec(name)?.[1];
      const normal = key?.startsWith('//') ? key : key?.replace(/(?!^)_/g, '-').toLowerCase();
      if (normal && value) this.add(normal, value, { source: 'personal', key: `$${name}` });
    }
    if (userFile && !statOf(userFile.value)) {
      throw badValue(userFile.origin, `the file '${userFile.value}' does not exist`, 'Correct the name.');
    }
    const npm = host.findProgram('npm');
    const builtIn = npm && join(realpathSync(npm), '../../npmrc');
    for (const folder of npmrcFolders(project)) this.read(join(folder, '.npmrc'));
    const userconfig = userFile?.value ?? this.path('userconfig') ?? join(host.home, '.npmrc');
    this.read(userconfig);
    // npm's own file is the weakest, but may say where the global one is.
    const packaged = parse((builtIn && readCommentedText(builtIn)) ?? '');
    const nodePrefix = resolve(process.execPath, process.platform === 'win32' ? '..' : '../..');
    const prefix = this.path('prefix') ?? packaged.prefix ?? host.env.PREFIX ?? nodePrefix;
    const globalconfig = this.path('globalconfig') ?? packaged.globalconfig ?? join(prefix, 'etc/npmrc');
    this.read(globalconfig);
    if (builtIn) this.read(builtIn);
    const cache =
      process.platform === 'win32'
        ? join(host.env.LOCALAPPDATA ?? host.home, 'npm-cache')
        : join(host.home, '.npm');
    this.places = { userconfig, globalconfig, prefix, cache, 'init-module': join(host.home, '.npm-init.js') };
  }

  /** Every setting, as npm writes it into a variable: false is empty, and a list has blank lines between its items. */
  resolved(): Map<string, string> {
    const all = new Map(Object.entries(this.places));
    for (const [key, { value, origin }] of this.values) {
      const items = [value].flat().map((item) => (item === null || item === false ? '' : item));
      if (items.some(isRecord)) continue;
      const text = origin.file ? this.expand(items.join('\n\n'), (name) => `\${${name}}`) : String(value);
      all.set(
        key,
        text && PATH_KEYS.test(key) ? resolve(this.host.cwd, expandHome(text, this.host.home)) : text,
      );
    }
    return all;
  }

  /** A list is joined with commas. A variable that is not set is an error only here, where the value is needed. */
  get(key: string): Sourced<string> | undefined {
    const { value, origin } = this.values.get(key) ?? {};
    if (!origin || value === null || value === false) return undefined;
    const text = this.expand([value].flat().join(','), (name) => {
      throw badValue(origin, `the variable ${name} is not set`, 'Set it in the environment.');
    });
    return text ? { value: text, origin } : undefined;
  }

  /** For npm a switch is on whatever its value, `0` and none included, unless that is `false` or `null`. */
  isOn(key: string): boolean {
    const setting = this.values.get(key);
    if (!setting) return false;
    return !/^(false|null|undefined)$/.test(this.expand(String(setting.value), (name) => name).trim());
  }

  private path(key: string): string | undefined {
    const value = this.get(key)?.value;
    return value && resolve(this.host.cwd, expandHome(value, this.host.home));
  }

  private expand(text: string, onUnset: (name: string) => string): string {
    return text.replace(
      /(\\?)\$\{([^${}?]+)(\??)\}/g,
      (whole, escaped: string, name: string, optional: string) =>
        escaped ? whole.slice(1) : (this.host.env[name] ?? (optional ? '' : onUnset(name))),
    );
  }

  private add(key: string, value: unknown, origin: Origin): void {
    if (!this.values.has(key)) this.values.set(key, { value, origin });
  }

  private read(file: string): void {
    for (const [key, value] of Object.entries(parse(readCommentedText(file) ?? ''))) {
      this.add(
        this.expand(key, (name) => name),
        value,
        { source: 'personal', file, key },
      );
    }
  }
}
