import { realpathSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import { isInside } from '../../files/paths.js';
import { isRecord, type JsonObject } from '../../project/project.js';
import type { Workspace } from '../../repo/workspace.js';
import { meetsSpec } from '../install/nested-dependencies.js';
import { findPackage, namesIn, readPackageJson } from '../read/node-modules.js';
import { isPackageName } from '../read/validate.js';
import { isBinaryFor, type NpmPlatform, suits } from './platform.js';

/** In a package.json that we copy for a package manager: which of the user's folders it stands for. */
export const SOURCE_KEY = 'pkgsetupSource';

export interface Package {
  /** Real. Its dependencies are looked for from here. */
  folder: string;
  json: JsonObject;
  /** The project folder, if it is no registry's package: a workspace sibling, or a link. */
  source?: string;
  /** By the name that it imports them under. */
  needs: Map<string, Package>;
}

export interface Problem {
  kind: 'missing' | 'version' | 'platform' | 'binary' | 'optional';
  name: string;
  spec: string;
  user: Package;
  found?: string;
}

export interface Graph {
  top: Package;
  problems: Problem[];
}

export interface Search {
  workspace?: Workspace;
  /** Nothing above this folder counts. */
  boundary?: string;
  /** Without it, packages of any platform are taken. */
  platform?: NpmPlatform;
  /** The folders that SOURCE_KEY may name. */
  sources?: ReadonlySet<string>;
  checksRange(name: string, user: Package): boolean;
}

export function specsIn(field: unknown): Record<string, string> {
  return Object.fromEntries(
    Object.entries(isRecord(field) ? field : {}).flatMap(([name, spec]) =>
      typeof spec === 'string' ? [[name, spec]] : [],
    ),
  );
}

/** The path that a `file:` or `link:` spec names. */
export function localPath(folder: string, spec: string): string | undefined {
  const path = /^(?:file|link|portal):(?:\/\/)?(.*)$/.exec(spec)?.[1] ?? /^\.{0,2}\/.*/.exec(spec)?.[0];
  return path === undefined ? undefined : resolve(folder, path);
}

/** The folder of a sibling that no install has linked yet. */
function unlinkedFolder({ source }: Package, name: string, workspace?: Workspace): string | undefined {
  const json = source === undefined ? undefined : readPackageJson(source);
  const spec = { ...specsIn(json?.dependencies), ...specsIn(json?.optionalDependencies) }[name];
  if (source === undefined || spec === undefined) return undefined;
  const path = localPath(source, spec.replace(/^workspace:(?=\.)/, 'file:'));
  if (path) return /\.(tgz|tar|gz)$/.test(path) || !readPackageJson(path) ? undefined : path;
  const member = workspace?.named(/^workspace:(.+)@/.exec(spec)?.[1] ?? name);
  // For pnpm a plain range means the registry.
  const isMeant = workspace?.fileName === 'package.json' && !spec.includes(':');
  return spec.startsWith('workspace:') || (isMeant && meetsSpec(member?.version ?? '0.0.0', spec))
    ? member?.folder
    : undefined;
}

export function packagesOf(top: Package): Package[] {
  const all = new Set([top]);
  for (const user of all) for (const next of user.needs.values()) all.add(next);
  return [...all];
}

/** The packages that `top` needs when it runs, as Node finds them, whatever their layout. */
export function readGraph(start: Omit<Package, 'needs'>, search: Search): Graph {
  const { workspace, boundary, platform, sources } = search;
  const top: Package = { ...start, folder: realpathSync(start.folder), needs: new Map() };
  const known = new Map([[top.folder, top]]);
  const problems: Problem[] = [];
  const optionalPeers: [user: Package, name: string, folder: string][] = [];
  const locate = (user: Package, name: string): string | undefined => {
    if (!isPackageName(name)) return undefined;
    const found = findPackage(user.folder, name);
    const path = boundary
      ? found && isInside(boundary, found) && found
      : (found ?? unlinkedFolder(user, name, workspace));
    return path ? realpathSync(path) : undefined;
  };
  const open = (folder: string): Package => {
    const json = readPackageJson(folder) ?? {};
    const marked = sources?.has(String(json[SOURCE_KEY])) ? String(json[SOURCE_KEY]) : undefined;
    const isCheckout = !folder.split(sep).includes('node_modules');
    return { folder, json, source: marked ?? (isCheckout ? folder : undefined), needs: new Map() };
  };
  for (const user of known.values()) {
    const [peers, required, optional] = ['peerDependencies', 'dependencies', 'optionalDependencies'].map(
      (field) => specsIn(user.json[field]),
    ) as [Record<string, string>, Record<string, string>, Record<string, string>];
    const meta = isRecord(user.json.peerDependenciesMeta) ? user.json.peerDependenciesMeta : {};
    const specs = { ...peers, ...required, ...optional };
    const others: Problem[] = [];
    for (const name of Object.keys(specs).sort()) {
      const spec = specs[name] as string;
      const isOptional = Object.hasOwn(optional, name);
      const isPeer = !isOptional && !Object.hasOwn(required, name);
      const folder = locate(user, name);
      if (isPeer && isRecord(meta[name]) && meta[name].optional) {
        if (folder) optionalPeers.push([user, name, folder]);
        continue;
      }
      if (!folder) {
        if (!isOptional) problems.push({ kind: isPeer ? 'optional' : 'missing', name, spec, user });
        continue;
      }
      const next = known.get(folder) ?? open(folder);
      const found = String(next.json.version);
      // A sibling needs no version, and an alias has its range after the other name.
      const range = spec.replace(/^(npm|workspace):(@?[^@]+@)?/, '');
      const isChecked = !isPeer && next.json.version !== undefined && search.checksRange(name, user);
      if (isChecked && !meetsSpec(found, range)) {
        // What an optional one finds may be another package's.
        if (!isOptional || user === top) problems.push({ kind: 'version', name, spec, user, found });
      } else if (platform && !suits(next.json, platform)) {
        (isOptional ? others : problems).push({ kind: 'platform', name, spec, user, found });
      } else {
        known.set(folder, next);
        user.needs.set(name, next);
      }
    }
    const binaries = platform ? namesIn(optional).filter((name) => isBinaryFor(name, platform)) : [];
    const [name] = binaries;
    if (name && !binaries.some((each) => user.needs.has(each)))
      problems.push(others[0] ?? { kind: 'binary', name, spec: optional[name] as string, user });
    else if (!boundary && platform?.other && !namesIn(optional).some((each) => user.needs.get(each)?.json.os))
      problems.push(...others);
  }
  // An optional peer counts only if something else brings it; otherwise it is a devDependency.
  for (const [user, name, folder] of optionalPeers) {
    const next = known.get(folder);
    if (next) user.needs.set(name, next);
  }
  return { top, problems };
}

/** The names whose versions the project sets for all its dependencies, whatever their ranges. */
export function overriddenNames(folder: string, workspace: Workspace | undefined): Set<string> {
  const keysIn = (value: unknown): string[] =>
    isRecord(value) ? Object.entries(value).flatMap(([key, inner]) => [key, ...keysIn(inner)]) : [];
  const json = readPackageJson(workspace?.root ?? folder) ?? {};
  const tables = [json, json.pnpm, workspace?.file.data].flatMap((each) =>
    isRecord(each) ? [each.overrides, each.resolutions] : [],
  );
  const nameIn = (key: string): string =>
    /(?:^|[/>])((?:@[^/@>]+\/)?[^/@>]+)(?:@[^/]*)?$/.exec(key.replace(/.*[^@ |]>(?=[@a-z])/, ''))?.[1] ?? key;
  return new Set(tables.flatMap(keysIn).map(nameIn));
}

export function describeProblem({ kind, name, spec, user, found }: Problem): string {
  const wanted = `${name}@${spec}, which ${String(user.json.name ?? user.folder)} needs`;
  if (kind === 'platform') return `${wanted}, is there for another platform`;
  return kind === 'version' ? `${wanted}, is there as ${found}` : `${wanted}, is missing`;
}

/** A missing peer counts as optional, since the managers differ on whether they install it. */
export function faultsOf({ problems }: Graph): Problem[] {
  return problems.filter(({ kind }) => kind !== 'optional');
}
