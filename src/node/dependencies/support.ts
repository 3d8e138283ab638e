import { dirname, join } from 'node:path';
import { statOf } from '../../files/listings.js';
import { withoutCredentials } from '../../host/download.js';
import { PkgsetupError } from '../../project/errors.js';
import { someOf } from '../../project/words.js';
import type { Workspace } from '../../repo/workspace.js';
import type { Dependency, DependencyRequest, DependencySupport } from '../../runtime/dependencies.js';
import type { RuntimeSetting } from '../../runtime/runtime.js';
import type { Payload } from '../../target/payload.js';
import { packingOf } from '../managers/detect.js';
import { INSTALLED_FIELDS } from '../managers/manager.js';
import { namesIn, readPackageJson } from '../read/node-modules.js';
import { packageJsonIn } from '../read/package-json.js';
import { checkFetched } from './completeness.js';
import { dependenciesOf, filesOf, withInside } from './files.js';
import {
  describeProblem,
  faultsOf,
  type Graph,
  overriddenNames,
  type Package,
  type Problem,
  readGraph,
  specsIn,
} from './graph.js';
import type { Lock } from './locked.js';
import { type NpmPlatform, npmPlatform, THIS_PLATFORM } from './platform.js';
import type { Fetched } from './unlocked.js';

function atHandError(problems: readonly Problem[], platform: NpmPlatform, remedy: string): PkgsetupError {
  const others = problems.filter(({ kind }) => kind === 'platform' || kind === 'binary');
  if (others.length > 0) {
    const names = someOf(
      others.map(({ kind, name, user }) => (kind === 'binary' ? String(user.json.name) : name)),
    );
    return new PkgsetupError(
      'foreign-code',
      `installed for another platform than ${platform.other}: ${names}`,
      {
        hint: `Run 'npm ci --os=${platform.os} --cpu=${platform.cpu}' in the project, then run this command again.`,
      },
    );
  }
  const lines = problems.slice(0, 10).map(({ kind, name, spec, user, found }) => {
    const state =
      kind === 'missing' ? 'is not installed' : `is installed as ${found}, outside its range ${spec}`;
    return `'${name}', which ${String(user.json.name)} depends on, ${state}`;
  });
  const code = problems.some(({ kind }) => kind === 'missing') ? 'missing-dependency' : 'dependency';
  return new PkgsetupError(code, lines.join('\n  '), {
    hint: remedy,
  });
}

/** A tarball has at hand only what it bundles. */
function unpacked({ host }: RuntimeSetting, { lib }: Payload): string {
  const { folder, system } = host.scratch('SCRATCH');
  system.writeTree(
    folder,
    lib.filter(({ path }) => /^(node_modules\/|package\.json$|npm-shrinkwrap\.json$)/.test(path)),
  );
  return folder;
}

/** The workspace's lock file, else the project's own. */
async function lockOf(
  { host, reporter }: RuntimeSetting,
  named: string | undefined,
  folder: string,
  workspace: Workspace | undefined,
): Promise<{ lock: Lock; workspace?: Workspace } | undefined> {
  const { findLock, openLock } = await import('./locked.js');
  const root = workspace?.root ?? folder;
  const path = named ?? findLock(root) ?? findLock(folder);
  if (path)
    return {
      lock: openLock(path, host.cwd),
      workspace: root !== folder && dirname(path) === folder ? undefined : workspace,
    };
  const other = ['bun.lock', 'bun.lockb'].find((name) => statOf(join(root, name)));
  if (other) reporter.warn(`${other} is not read. For its versions, run 'bun install' first`);
  return undefined;
}

/** With `fetch`, the graph has no faults. */
async function findGraph(
  setting: RuntimeSetting,
  request: DependencyRequest,
  platform: NpmPlatform,
): Promise<Graph> {
  const { payload, fetch } = request;
  const json = packageJsonIn(payload.lib);
  const folder = request.folder ?? unpacked(setting, payload);
  const isAlone = !request.folder || request.isUnpacked;
  const hasNeeds = INSTALLED_FIELDS.some((field) => namesIn(json[field]).length > 0);
  const workspace = hasNeeds && !isAlone ? await setting.workspaces.around(folder) : undefined;
  const overridden = hasNeeds ? overriddenNames(folder, workspace) : new Set();
  const readFetched = (fetched: Fetched, lock?: string): Graph => {
    // The manager has judged the packages further down, with the project's patches and hooks.
    const checksRange = (name: string, user: Package): boolean => user.json === json && !overridden.has(name);
    const graph = readGraph({ folder: fetched.folder, json }, { ...fetched, platform, checksRange });
    return checkFetched(graph, fetched.root, platform, lock);
  };
  const locked =
    fetch && (hasNeeds || request.lock) && (await lockOf(setting, request.lock, folder, workspace));
  if (locked) {
    const { fetchLocked } = await import('./locked.js');
    const place = { folder, platform, workspace: locked.workspace };
    return readFetched(await fetchLocked(setting, locked.lock, place), locked.lock.shown);
  }
  const graph = readGraph(
    { folder, json, source: request.folder },
    {
      workspace,
      boundary: isAlone ? folder : undefined,
      platform: fetch || platform.other ? platform : undefined,
      checksRange: (name) => !overridden.has(name),
    },
  );
  if (!fetch) return graph;
  // With nothing installed, an optional dependency was never tried.
  const untried = statOf(join(workspace?.root ?? folder, 'node_modules'))
    ? {}
    : specsIn(json.optionalDependencies);
  for (const [name, spec] of Object.entries(untried))
    if (!graph.top.needs.has(name)) graph.problems.push({ kind: 'optional', name, spec, user: graph.top });
  if (graph.problems.length === 0) return graph;
  const { fetchMissing } = await import('./unlocked.js');
  return readFetched(await fetchMissing(setting, request, { graph, workspace, platform }));
}

function refuseExtras({ payload, extras = [] }: DependencyRequest): void {
  if (extras.length === 0) return;
  throw new PkgsetupError('usage', `${payload.name} is a Node package, which has no extras`, {
    hint: 'Leave --extras out.',
  });
}

/** `npm install`, or the same of the project's own manager. */
async function installCommand({ workspaces }: RuntimeSetting, folder: string | undefined): Promise<string> {
  const packing = folder ? await packingOf(workspaces, folder, readPackageJson(folder) ?? {}) : undefined;
  return `${packing?.manager.name ?? 'npm'} install`;
}

async function carried(
  setting: RuntimeSetting,
  { top }: Graph,
  request: DependencyRequest,
): Promise<Dependency[]> {
  return dependenciesOf(top, await filesOf(setting, top, request));
}

export function dependencySupport(setting: RuntimeSetting): DependencySupport {
  return {
    async collect(request) {
      refuseExtras(request);
      const platform = request.platform ? npmPlatform(request.platform) : THIS_PLATFORM;
      const graph = await findGraph(setting, request, platform);
      if (faultsOf(graph).length > 0)
        throw atHandError(
          faultsOf(graph),
          platform,
          `Run '${await installCommand(setting, request.folder)}' in the project, then run this command again.`,
        );
      return carried(setting, graph, request);
    },
    async forInstall(request) {
      const { payload, folder, fetch, isComplete } = request;
      refuseExtras(request);
      if (isComplete || (!folder && !fetch)) return { payload, beside: [] };
      const graph = await findGraph(setting, request, THIS_PLATFORM);
      const wrong = graph.problems.filter(({ kind }) => kind === 'version');
      if (wrong.length > 0)
        throw atHandError(
          wrong,
          THIS_PLATFORM,
          `Run '${await installCommand(setting, folder)}' in the project; or add --with-deps or --no-deps.`,
        );
      // The installer's advice names those of the project itself.
      const deeper = faultsOf(graph).filter(({ user }) => user !== graph.top);
      if (deeper.length > 0)
        setting.reporter.warn(
          `${withoutCredentials(someOf(deeper.map(describeProblem)))}. Add --with-deps to fetch it`,
        );
      return { payload: withInside(payload, await carried(setting, graph, request)), beside: [] };
    },
    download: async (spec, needsAll) => (await import('./by-name.js')).download(setting, spec, needsAll),
  };
}
