import { join } from 'node:path';
import { joinPath } from '../../files/paths.js';
import { type SourceTree, statOf } from '../../files/source-tree.js';
import type { Environment } from '../../host/process.js';
import { PkgsetupError } from '../../project/errors.js';
import { isRecord, type JsonObject, type Project } from '../../project/project.js';
import type { RuntimeSetting } from '../../runtime/runtime.js';
import { isYarn1 } from '../managers/manager.js';
import type { Packing } from '../managers/packing.js';
import { findPackage, foldersUpFrom, namesIn, readPackageJson } from '../read/node-modules.js';
import type { NpmConfig } from '../read/npmrc.js';
import { commandsOf, textsIn } from '../read/package-json.js';
import { isUnpackedSdist, usesNpmSelection } from '../read/sources.js';
import { IMPLIED_ENDINGS } from '../typescript/compiled-names.js';
import { npmVariables, packageVariables } from './script-environment.js';

export const PACK_SCRIPTS = ['prepack', 'prepare', 'postpack'];

function scriptOf(json: JsonObject | undefined, event: string): string | undefined {
  const script = isRecord(json?.scripts) ? json.scripts[event] : undefined;
  return script && typeof script === 'string' ? script : undefined;
}

export function lacksDevDependencies({ root, packageJson }: Project): boolean {
  const names = namesIn(packageJson?.devDependencies);
  if (names.length === 0 || names.some((name) => findPackage(root, name))) return false;
  // Yarn's Plug'n'Play installs with no node_modules.
  return !foldersUpFrom(root).some((folder) => statOf(join(folder, '.pnp.cjs')));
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
    private readonly packing?: Packing,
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
    if ((await this.npm()).config.isOn('ignore-scripts'))
      return this.skip("npm's configuration sets ignore-scripts");
    if (this.packing?.pnpmSetting('ignoreScripts') === true)
      return this.skip('pnpm-workspace.yaml sets ignoreScripts');
    this.isSettled = true;
    await this.run('prepack');
    this.tree.refresh();
    if (this.runsPrepare) await this.run('prepare');
    this.tree.refresh();
    host.defer(() => this.run('postpack'));
  }

  get isDue(): boolean {
    return !this.isSettled && this.events.length > 0;
  }

  private get events(): string[] {
    return PACK_SCRIPTS.filter(
      (event) => scriptOf(this.project.packageJson, event) && (event !== 'prepare' || this.runsPrepare),
    );
  }

  /** `yarn pack` never does. Yarn 1 has run it on installing, so here it makes up for that if its output is missing. */
  private get runsPrepare(): boolean {
    const manager = this.packing?.manager;
    if (manager?.name !== 'yarn') return true;
    const { main, bin, exports } = this.project;
    const isThere = (path: string): boolean =>
      path.includes('*') ||
      IMPLIED_ENDINGS.some((ending) => this.tree.isFile(joinPath(`./${path}${ending}`)));
    return isYarn1(manager) && !textsIn([main, bin, exports]).every(isThere);
  }

  private async npm(): Promise<{ config: NpmConfig; workspace: string | undefined }> {
    const [{ NpmConfig }, { foldersAboveMember }] = await Promise.all([
      import('../read/npmrc.js'),
      import('../read/workspaces.js'),
    ]);
    const [workspace] = foldersAboveMember(this.project.root);
    return { config: new NpmConfig(this.setting.host, this.project.root), workspace };
  }

  private async npmSetting(key: string): Promise<string | undefined> {
    return (await this.npm()).config.get(key)?.value;
  }

  private async environment(json: JsonObject, event: string, script: string): Promise<Environment> {
    const { root } = this.project;
    const { config: settings, workspace } = await this.npm();
    const { name, version, config, engines } = json;
    const { host } = this.setting;
    const bin = commandsOf(json, this.tree);
    const variables =
      this.packing && this.packing.manager.name !== 'npm'
        ? (await import('../managers/scripts.js')).managerVariables(host, this.packing, settings, {
            ...json,
            bin,
          })
        : {
            ...npmVariables(host, settings, root, workspace),
            ...packageVariables({ name, version, config, engines, bin }),
            ...(event !== 'prepack' && { npm_package_resolved: root }),
            ...(event === 'postpack' && { npm_package_from: `file:${root}` }),
          };
    return {
      ...variables,
      npm_lifecycle_event: event,
      npm_lifecycle_script: script,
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
    const env = await this.environment(json, event, script);
    const byYarn =
      this.packing && (await import('../managers/scripts.js')).yarnCommand(host, this.packing, event);
    const result = await host.run(byYarn ?? command, { cwd: root, env, show: true, mayFail: true });
    if (!result) this.isOutputPending = true;
    if (!result || result.status === 0) return;
    const remedy = lacksDevDependencies(this.project)
      ? `Run '${this.packing?.manager.name ?? 'npm'} install' first`
      : 'Correct the script';
    throw new PkgsetupError('script-failed', `'${script}' failed with status ${result.status}`, {
      file: 'package.json',
      key: `scripts.${event}`,
      hint: `${remedy}, or take the files as they are with --ignore-scripts.`,
    });
  }
}
