import { delimiter, join } from 'node:path';
import type { SourceTree } from '../../files/source-tree.js';
import type { Environment } from '../../host/process.js';
import { PkgsetupError } from '../../project/errors.js';
import { isRecord, type JsonObject, type Project } from '../../project/project.js';
import type { RuntimeSetting } from '../../runtime/runtime.js';
import { findPackage, foldersUpFrom, namesIn, readPackageJson } from '../read/node-modules.js';
import { commandsOf } from '../read/package-json.js';
import { isUnpackedSdist, usesNpmSelection } from '../read/sources.js';

export const PACK_SCRIPTS = ['prepack', 'prepare', 'postpack'];

function scriptOf(json: JsonObject | undefined, event: string): string | undefined {
  const script = isRecord(json?.scripts) ? json.scripts[event] : undefined;
  return script && typeof script === 'string' ? script : undefined;
}

function variables(name: string, value: unknown): [string, string][] {
  if (typeof value === 'object' && value !== null)
    return Object.entries(value).flatMap(([key, item]) => variables(`${name}_${key}`, item));
  return value === undefined ? [] : [[name, value === null || value === false ? '' : String(value)]];
}

export function lacksDevDependencies({ root, packageJson }: Project): boolean {
  const names = namesIn(packageJson?.devDependencies);
  return names.length > 0 && !names.some((name) => findPackage(root, name));
}

/** The `prepack`, `prepare` and `postpack` scripts of package.json. Each runs at most once in a run. */
export class Lifecycle {
  /** Set when scripts were only listed, so that the files they make may be missing. */
  isOutputPending = false;
  private isSettled = false;

  constructor(
    private readonly setting: RuntimeSetting,
    private readonly project: Project,
    private readonly tree: SourceTree,
  ) {}

  /** Has the run go on without the scripts, and says why. */
  skip(reason?: string): void {
    if (this.isDue && reason) this.setting.reporter.note(`  ${this.events.join(', ')} not run: ${reason}`);
    this.isSettled = true;
  }

  /** Runs the scripts that come before packing. `postpack` waits until every command has read the files. */
  async prepare(): Promise<void> {
    if (!this.isDue) return;
    const { host, ignoreScripts } = this.setting;
    const isCalledByScript =
      PACK_SCRIPTS.includes(host.env.npm_lifecycle_event ?? '') &&
      host.env.npm_package_json === join(this.project.root, 'package.json');
    if (ignoreScripts?.() || isCalledByScript || host.env.PKGSETUP_PACKING === this.project.root)
      return this.skip();
    if (isUnpackedSdist(this.project, this.tree))
      return this.skip('this is an unpacked sdist, which holds their output. Remove PKG-INFO to run them');
    if (!usesNpmSelection(this.project) && lacksDevDependencies(this.project))
      return this.skip('the devDependencies are not installed, and pkgsetup builds this package itself');
    if (/^(true|1)$/.test((await this.npmSetting('ignore-scripts')) ?? ''))
      return this.skip("npm's configuration sets ignore-scripts");
    this.isSettled = true;
    await this.run('prepack');
    await this.run('prepare');
    this.tree.refresh();
    host.defer(() => this.run('postpack'));
  }

  get isDue(): boolean {
    return !this.isSettled && this.events.length > 0;
  }

  private get events(): string[] {
    return PACK_SCRIPTS.filter((event) => scriptOf(this.project.packageJson, event));
  }

  private async npmSetting(key: string): Promise<string | undefined> {
    const [{ NpmConfig }, { foldersAboveMember }] = await Promise.all([
      import('../read/npmrc.js'),
      import('../read/workspaces.js'),
    ]);
    return new NpmConfig(this.setting.host, foldersAboveMember(this.project.root)[0]).get(key)?.value;
  }

  private environment(json: JsonObject, event: string, script: string): Environment {
    const { env, cwd } = this.setting.host;
    const { root } = this.project;
    const pathKey = Object.keys(env).find((key) => key.toUpperCase() === 'PATH') ?? 'PATH';
    const tools = foldersUpFrom(root).map((folder) => join(folder, 'node_modules', '.bin'));
    const { name, version, config, engines } = json;
    const fields = { name, version, config, engines, bin: commandsOf(json, this.tree) };
    return {
      ...Object.fromEntries(variables('npm_package', fields)),
      [pathKey]: [...tools, env[pathKey] ?? []].flat().join(delimiter),
      npm_package_json: join(root, 'package.json'),
      npm_lifecycle_event: event,
      npm_lifecycle_script: script,
      npm_command: 'pack',
      npm_node_execpath: process.execPath,
      NODE: process.execPath,
      INIT_CWD: cwd,
      // A script that calls pkgsetup, even by way of `npm run`, must not start itself again.
      PKGSETUP_PACKING: root,
    };
  }

  private async run(event: string): Promise<void> {
    const { host, reporter } = this.setting;
    const { root, packageJson = {} } = this.project;
    // As in npm, `prepack` may change `prepare`, and nothing changes `postpack`.
    const json = (event === 'prepare' && readPackageJson(root)) || packageJson;
    const script = scriptOf(json, event);
    if (script === undefined) return;
    const shell = await this.npmSetting('script-shell');
    const command =
      !shell && process.platform === 'win32'
        ? [host.env.ComSpec ?? 'cmd.exe', '/d', '/s', '/c', script]
        : [shell ?? 'sh', '-c', script];
    reporter.note(`  ${event}: ${script}`);
    const env = this.environment(json, event, script);
    const result = await host.run(command, { cwd: root, env, show: true, mayFail: true });
    if (!result) this.isOutputPending = true;
    if (!result || result.status === 0) return;
    const remedy = lacksDevDependencies(this.project) ? "Run 'npm install' first" : 'Correct the script';
    throw new PkgsetupError('script-failed', `'${script}' failed with status ${result.status}`, {
      file: 'package.json',
      key: `scripts.${event}`,
      hint: `${remedy}, or take the files as they are with --ignore-scripts.`,
    });
  }
}
