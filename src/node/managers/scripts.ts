import { realpathSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { statOf } from '../../files/listings.js';
import type { Host } from '../../host/host.js';
import type { Environment } from '../../host/process.js';
import { isRecord, type JsonObject } from '../../project/project.js';
import { configVariables, npmItself, packageVariables, pathKeyOf } from '../build/script-environment.js';
import { foldersUpFrom, readPackageJson } from '../read/node-modules.js';
import type { NpmConfig } from '../read/npmrc.js';
import { isLaterYarn, isYarn1 } from './manager.js';
import type { Packing } from './packing.js';

/** The manager's program on the PATH, and its version if that lies beside it. */
function installed(host: Host, name: string): { path: string; version?: string } | undefined {
  const program = host.findProgram(name);
  if (!program) return undefined;
  const path = realpathSync(program);
  const json = readPackageJson(join(path, '../..'));
  return { path, version: json?.name === name ? String(json.version) : undefined };
}

/**
 * The command by which a later Yarn runs a script itself, where the project is installed and that Yarn is at hand.
 * Only Yarn has its own shell, the command `run`, and the commands of a Plug'n'Play install.
 */
export function yarnCommand(
  host: Host,
  { manager, top, yarnSettings }: Packing,
  event: string,
): string[] | undefined {
  const isInstalled = ['.pnp.cjs', 'node_modules/.yarn-state.yml'].some((path) => statOf(join(top, path)));
  if (!isLaterYarn(manager) || !isInstalled) return undefined;
  const own = isRecord(yarnSettings?.data) ? yarnSettings.data.yarnPath : undefined;
  if (typeof own === 'string' && statOf(resolve(top, own)))
    return [process.execPath, resolve(top, own), 'run', event];
  const yarn = installed(host, 'yarn');
  return yarn && !yarn.version?.startsWith('1.') ? ['yarn', 'run', event] : undefined;
}

/** What pnpm, Yarn or bun gives every script of the package, whose `bin` is a map. */
export function managerVariables(
  host: Host,
  packing: Packing,
  settings: NpmConfig,
  json: JsonObject,
): Environment {
  const { manager, root, top } = packing;
  const { name, version, config, engines, bin } = json;
  const program = installed(host, manager.name);
  const release = manager.version ?? program?.version ?? '?';
  const folders = manager.name === 'bun' ? foldersUpFrom(root) : [...new Set([root, top])];
  const pathKey = pathKeyOf(host.env);
  const common: Environment = {
    [pathKey]: [
      ...folders.map((folder) => join(folder, 'node_modules', '.bin')),
      host.env[pathKey] ?? dirname(process.execPath),
      ...[npmItself(host, false).tools ?? []].flat(),
    ].join(delimiter),
    ...(program && { npm_execpath: program.path }),
    npm_config_user_agent: `${manager.name}/${release} npm/? node/${process.version} ${process.platform} ${process.arch}`,
    npm_node_execpath: process.execPath,
    npm_package_json: join(root, 'package.json'),
    ...packageVariables({ name, version }),
    INIT_CWD: host.cwd,
  };
  if (isLaterYarn(manager)) return { ...common, PROJECT_CWD: top };
  const NODE = process.execPath;
  if (isYarn1(manager)) {
    const fields = Object.entries(packageVariables({ ...json, readme: undefined }));
    const plain = fields.map(([key, value]) => [key.replace(/\W/g, '_'), value?.replaceAll('\0', '')]);
    return { ...configVariables(settings), ...Object.fromEntries(plain), ...common, NODE };
  }
  if (manager.name === 'bun')
    return {
      ...packageVariables({ config }),
      ...common,
      NODE,
      npm_command: 'pack',
      npm_config_local_prefix: top,
    };
  return {
    ...(manager.major < 11 && configVariables(settings)),
    ...packageVariables({ config, engines, bin }),
    ...common,
    NODE,
    npm_command: 'pack',
    PNPM_SCRIPT_SRC_DIR: root,
    // Or a `pnpm run` inside the script may start an install.
    pnpm_config_verify_deps_before_run: 'false',
  };
}
