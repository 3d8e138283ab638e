import { realpathSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { statOf } from '../../files/source-tree.js';
import type { Host } from '../../host/host.js';
import type { Environment } from '../../host/process.js';
import { findInstalled, foldersUpFrom, readPackageJson } from '../read/node-modules.js';
import type { NpmConfig } from '../read/npmrc.js';

/** Credentials and scopes, and the settings that would send an `npm run` inside the script elsewhere. */
const NOT_PASSED_ON = /^[_/@]|^(cert|key|if-present|include-workspace-root|workspaces?|min-release-age.*)$/;

/** `npm_package_NAME` for each value in `value`, however deep. */
export function packageVariables(value: unknown, name: string = 'npm_package'): Environment {
  if (typeof value === 'object' && value !== null) {
    const parts = Object.entries(value).map(([key, item]) => packageVariables(item, `${name}_${key}`));
    return Object.assign({}, ...parts);
  }
  return value === undefined ? {} : { [name]: value === null || value === false ? '' : String(value) };
}

/** The folder of npm's own package. A version manager's shim, or npm.cmd, does not link to it. */
function npmFolder(program: string): string | undefined {
  const node = dirname(process.execPath);
  return [
    join(realpathSync(program), '../..'),
    join(dirname(program), 'node_modules/npm'),
    join(node, '../lib/node_modules/npm'),
    join(node, 'node_modules/npm'),
  ].find((folder) => statOf(join(folder, 'bin/npm-cli.js')));
}

/** What npm says of itself, and the folder that holds its `node-gyp` command. */
export function npmItself(host: Host, isMember: boolean): { variables: Environment; tools?: string } {
  const program = host.findProgram('npm');
  const folder = program && npmFolder(program);
  if (!folder) return { variables: program ? { npm_execpath: program } : {} };
  // Debian keeps npm's dependencies beside it.
  const bundled = (path: string): string | undefined =>
    findInstalled(folder, path) ?? [join(folder, '..', path)].find(statOf);
  const version = String(readPackageJson(folder)?.version);
  const gyp = bundled('node-gyp/bin/node-gyp.js');
  return {
    variables: {
      npm_execpath: join(folder, 'bin/npm-cli.js'),
      npm_config_npm_version: version,
      npm_config_user_agent: `npm/${version} node/${process.version} ${process.platform} ${process.arch} workspaces/${isMember}`,
      ...(gyp && { npm_config_node_gyp: gyp }),
    },
    tools: bundled('@npmcli/run-script/lib/node-gyp-bin'),
  };
}

export function configVariables(config: NpmConfig): Environment {
  const named = [...config.resolved()]
    .filter(([key]) => !NOT_PASSED_ON.test(key))
    .map(([key, value]) => [`npm_config_${key.replaceAll('-', '_').toLowerCase()}`, value]);
  return Object.fromEntries(named);
}

export function pathKeyOf(env: Environment): string {
  return Object.keys(env).find((key) => key.toUpperCase() === 'PATH') ?? 'PATH';
}

/** What npm gives every script of the package in `root`. `workspace` is the root of its workspace, if any. */
export function npmVariables(
  host: Host,
  config: NpmConfig,
  root: string,
  workspace: string | undefined,
): Environment {
  const { env } = host;
  const npm = npmItself(host, workspace !== undefined);
  const settings = configVariables(config);
  const pathKey = pathKeyOf(env);
  const tools = foldersUpFrom(root).map((folder) => join(folder, 'node_modules', '.bin'));
  const isDev = (list: string | undefined): boolean => /(^|\n)dev($|\n)/.test(list ?? '');
  const omitsDev = isDev(settings.npm_config_omit) && !isDev(settings.npm_config_include);
  return {
    ...npm.variables,
    ...settings,
    ...(settings.npm_config_node_options && { NODE_OPTIONS: settings.npm_config_node_options }),
    ...(omitsDev && { NODE_ENV: 'production' }),
    [pathKey]: [...tools, npm.tools ?? [], env[pathKey] ?? []].flat().join(delimiter),
    npm_config_global_prefix: settings.npm_config_prefix,
    npm_config_local_prefix: workspace ?? root,
    npm_package_json: join(root, 'package.json'),
    npm_command: 'pack',
    npm_node_execpath: process.execPath,
    NODE: process.execPath,
    INIT_CWD: host.cwd,
    EDITOR:
      settings.npm_config_editor ??
      (env.EDITOR || env.VISUAL || (process.platform === 'win32' ? 'notepad.exe' : 'vi')),
  };
}
