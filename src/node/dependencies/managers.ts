import { join } from 'node:path';
import { Content } from '../../files/content.js';
import { statOf } from '../../files/listings.js';
import { type Download, download } from '../../host/download.js';
import type { Host } from '../../host/host.js';
import type { Environment } from '../../host/process.js';
import type { System } from '../../host/system.js';
import type { RuntimeSetting } from '../../runtime/runtime.js';
import { NpmConfig } from '../read/npmrc.js';
import type { NpmPlatform } from './platform.js';

export type ManagerName = 'npm' | 'pnpm' | 'yarn1' | 'yarn';

export interface ManagerJob extends Pick<Download, 'subject' | 'prepare' | 'explain' | 'overlooked'> {
  manager: ManagerName;
  /** What follows the program. */
  args: string[];
  /** A scratch folder. */
  cwd: string;
  /** The project whose settings were copied there. */
  folder?: string;
  platform: NpmPlatform;
}

/** By default npm waits a quarter of an hour for a registry that does not answer. */
const TIMEOUTS = { 'fetch-timeout': 60_000, 'fetch-retry-mintimeout': 1000, 'fetch-retry-maxtimeout': 5000 };

/** They outrank the user's settings, some of which would have npm install elsewhere, or less. */
const NPM_FLAGS = [
  ...['--no-global', '--location=project', '--no-dry-run', '--no-package-lock-only', '--package-lock'],
  ...['--omit=dev', '--include=optional', '--no-audit', '--no-fund', '--no-update-notifier'],
];

function flagsOf({ manager, platform: { os, cpu, other } }: ManagerJob, runsScripts: boolean): string[] {
  const platform = other ? [`--os=${os}`, `--cpu=${cpu}`, ...(os === 'linux' ? ['--libc=glibc'] : [])] : [];
  const scripts = runsScripts ? [] : ['--ignore-scripts'];
  const flags: Record<ManagerName, string[]> = {
    npm: [...NPM_FLAGS, ...platform, ...scripts],
    pnpm: ['--prod', '--reporter=append-only', '--config.modules-dir=node_modules', ...platform, ...scripts],
    yarn1: ['--production', '--non-interactive', ...(other ? ['--ignore-platform'] : []), ...scripts],
    yarn: runsScripts ? [] : ['--mode=skip-build'],
  };
  return flags[manager];
}

function environmentOf(config: NpmConfig, manager: ManagerName): Environment {
  if (manager === 'yarn')
    return { YARN_NODE_LINKER: 'node-modules', YARN_ENABLE_TELEMETRY: '0', YARN_ENABLE_COLORS: '0' };
  const unset = Object.entries(TIMEOUTS).filter(([key]) => !config.get(key));
  return {
    ...Object.fromEntries(
      unset.map(([key, value]) => [`npm_config_${key.replaceAll('-', '_')}`, `${value}`]),
    ),
    NO_COLOR: '1',
    // A run under `npm run -w` hands these on.
    npm_config_workspace: undefined,
    npm_config_workspaces: undefined,
    ...(manager === 'pnpm' && { npm_config_node_linker: 'isolated' }),
  };
}

/** Gives the scratch folder the registries and credentials of the first of `folders` that has any. */
export function copyNpmrc(system: System, folders: readonly string[], scratch: string): void {
  const file = folders.map((folder) => join(folder, '.npmrc')).find((path) => statOf(path)?.isFile());
  if (file) system.writeFile(join(scratch, '.npmrc'), Content.file(file), 0o600);
}

/** Node starts no .cmd file, so on Windows the script beside it is run. */
export function commandOf(host: Host, tool: string): string[] {
  const program = host.requireProgram(tool, `Install ${tool}, which this project's dependencies need.`);
  const name = { npm: 'npm-cli.js', pnpm: 'pnpm.cjs' }[tool] ?? 'yarn.js';
  const script = join(program, '../node_modules', tool, 'bin', name);
  return /\.cmd$/i.test(program) && statOf(script) ? [process.execPath, script] : [program];
}

/** An install script builds for this machine, so none runs for another. */
export function runManager(setting: RuntimeSetting, job: ManagerJob): Promise<string> {
  const { host, reporter } = setting;
  const tool = job.manager.replace('1', '');
  const flags = flagsOf(job, !job.platform.other && !setting.ignoreScripts?.());
  // Under --offline, that is the first thing to say.
  const start = host.isOffline ? [tool] : commandOf(host, tool);
  const config = new NpmConfig(host, job.folder ?? host.cwd);
  const command = [...start, ...job.args, ...flags];
  return download(host, (text) => reporter.note(text), {
    ...job,
    tool,
    command,
    env: environmentOf(config, job.manager),
    settings: Object.fromEntries(config.resolved()),
  });
}
