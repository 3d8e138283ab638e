import { join } from 'node:path';
import { statOf } from '../../files/listings.js';
import { isRecord, type JsonObject } from '../../project/project.js';
import type { Workspace } from '../../repo/workspace.js';
import type { Workspaces } from '../../repo/workspaces.js';
import { foldersUpFrom, readPackageJson } from '../read/node-modules.js';
import {
  DEPENDENCY_FIELDS,
  INSTALLED_FIELDS,
  MANAGER_FIELD,
  managerIn,
  NPM,
  type PackageManager,
  parseManager,
  startOf,
  usesProtocols,
} from './manager.js';
import type { Packing, PackingFacts } from './packing.js';

export function nearestPnpmRoot(folder: string): string | undefined {
  return foldersUpFrom(folder).find((above) => statOf(join(above, 'pnpm-workspace.yaml')));
}

function rootJsonOf({ root, fileName, file }: Workspace): JsonObject {
  return fileName === 'package.json' && isRecord(file.data)
    ? (file.data as JsonObject)
    : (readPackageJson(root) ?? {});
}

/** What `managerIn` said of each workspace's root, without and with protocols. */
const managers = new WeakMap<Workspace, Map<boolean, PackageManager | undefined>>();

function managerOf(workspace: Workspace, hasProtocols: boolean): PackageManager | undefined {
  const known = managers.get(workspace) ?? new Map<boolean, PackageManager | undefined>();
  if (!known.has(hasProtocols))
    known.set(hasProtocols, managerIn(workspace.root, rootJsonOf(workspace), hasProtocols));
  managers.set(workspace, known);
  return known.get(hasProtocols);
}

async function factsOf(
  workspaces: Workspaces,
  root: string,
  json: JsonObject,
): Promise<PackingFacts | undefined> {
  const packedBy = new RegExp(`^${MANAGER_FIELD}: (.+)`, 'm').exec(startOf(join(root, 'PKG-INFO')))?.[1];
  if (packedBy) return { root, manager: parseManager(packedBy) ?? NPM, isPacked: true };

  const hasProtocols = usesProtocols(json, DEPENDENCY_FIELDS);
  const own = managerIn(root, json, hasProtocols);
  // pnpm also serves a folder that no pattern names, such as a member's dist/.
  const pnpmRoot = hasProtocols && own?.name !== 'npm' ? nearestPnpmRoot(root) : undefined;
  const around = await workspaces.around(root).catch((error: unknown) => {
    // npm packs a root whose own `workspaces` is faulty.
    if (hasProtocols || nearestPnpmRoot(root)) throw error;
    return undefined;
  });
  const workspace = around ?? (pnpmRoot ? await workspaces.at(pnpmRoot) : undefined);
  const isMember = workspace && workspace.root !== root;
  const manager = (isMember ? managerOf(workspace, hasProtocols) : undefined) ?? own;
  if (manager) return manager.name === 'npm' ? undefined : { root, manager, workspace };
  // With no sign of the manager, only the ranges change. npm's own packages may keep such a devDependency.
  const isMeant = workspace ? hasProtocols : usesProtocols(json, INSTALLED_FIELDS);
  return isMeant ? { root, manager: NPM, workspace } : undefined;
}

/** How the package in `root` is packed, unless that is just as npm does it. */
export async function packingOf(
  workspaces: Workspaces,
  root: string,
  json: JsonObject,
): Promise<Packing | undefined> {
  const facts = await factsOf(workspaces, root, json);
  return facts && (await import('./packing.js')).Packing.open(facts);
}
