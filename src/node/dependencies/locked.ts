import { realpathSync } from 'node:fs';
import { basename, dirname, join, parse, relative } from 'node:path';
import { Content } from '../../files/content.js';
import { readJsonFile } from '../../files/data-file.js';
import { FileSet } from '../../files/file-set.js';
import { displayPath, isInside, toSlashes } from '../../files/paths.js';
import { SourceTree, statOf } from '../../files/source-tree.js';
import { readText, scanText } from '../../files/text.js';
import { staleLock, wrongHash } from '../../host/download.js';
import type { System } from '../../host/system.js';
import { PkgsetupError } from '../../project/errors.js';
import { isRecord, type JsonObject } from '../../project/project.js';
import type { Workspace } from '../../repo/workspace.js';
import type { RuntimeSetting } from '../../runtime/runtime.js';
import { managerIn } from '../managers/manager.js';
import { publishConfigOf } from '../managers/publish-config.js';
import { readPackageJson } from '../read/node-modules.js';
import { formatPackageJson, textsIn } from '../read/package-json.js';
import { localPath, SOURCE_KEY, specsIn } from './graph.js';
import { copyNpmrc, type ManagerName, runManager } from './managers.js';
import type { NpmPlatform } from './platform.js';
import type { Fetched } from './unlocked.js';

const LOCK_NAMES = ['npm-shrinkwrap.json', 'package-lock.json', 'pnpm-lock.yaml', 'yarn.lock'];
/** What the managers read beside the lock file. */
const SETTINGS = [
  ...['pnpm-workspace.yaml', '.pnpmfile.cjs', '.pnpmfile.mjs', '.yarnrc', '.yarnrc.yml'],
  ...['patches', '.yarn/releases', '.yarn/plugins', '.yarn/patches', '.yarn/cache'],
];
const FIELDS = ['dependencies', 'optionalDependencies', 'devDependencies'];

export interface Lock {
  path: string;
  /** As messages call it. */
  shown: string;
  manager: ManagerName;
  text: string;
}

/** The lock file in `folder`. Of several, that of the project's own manager. */
export function findLock(folder: string): string | undefined {
  const present = LOCK_NAMES.filter((name) => statOf(join(folder, name))?.isFile());
  const own = managerIn(folder, readPackageJson(folder) ?? {})?.name;
  const name = present.find((each) => own && each.startsWith(own)) ?? present[0];
  return name && join(folder, name);
}

/** Its text says whose it is, since --lock may give it any name. */
export function openLock(path: string, cwd: string): Lock {
  const shown = displayPath(cwd, path);
  const text = readText(path, shown) ?? '';
  const signs: [ManagerName, RegExp][] = [
    ['npm', /^\s*\{[\s\S]*"lockfileVersion"/],
    ['pnpm', /^lockfileVersion:/m],
    ['yarn', /^__metadata:/m],
    ['yarn1', /^# yarn lockfile v1/m],
  ];
  const manager = signs.find(([, sign]) => sign.test(text))?.[0];
  if (manager) return { path, shown, text, manager };
  throw new PkgsetupError('lock', 'it is not a lock file of npm, pnpm or Yarn', {
    file: shown,
    hint: 'Name a package-lock.json, pnpm-lock.yaml or yarn.lock with --lock.',
  });
}

/** The projects that the lock file speaks of, and the tarballs that they name. */
function localPaths(start: readonly string[]): { projects: Map<string, JsonObject>; tarballs: string[] } {
  const paths = new Set(start);
  const projects = new Map<string, JsonObject>();
  for (const folder of paths) {
    const json = statOf(folder)?.isDirectory() ? readPackageJson(folder) : undefined;
    if (!json) continue;
    projects.set(folder, json);
    for (const spec of textsIn([...FIELDS, 'overrides', 'resolutions'].map((field) => json[field])))
      paths.add(localPath(folder, spec) ?? folder);
  }
  return { projects, tarballs: [...paths].filter((path) => statOf(path)?.isFile()) };
}

/** Yarn says only that its lock file would change. */
function unlockedSpecs({ text }: Lock, projects: ReadonlyMap<string, JsonObject>): string[] {
  const locked = new Set(
    text.match(/^\S.*(?=:\r?$)/gm)?.flatMap((line) => line.replaceAll('"', '').split(', ')),
  );
  const siblings = new Set([...projects.values()].map(({ name }) => name));
  return [...projects.values()].flatMap((json) =>
    FIELDS.flatMap((field) => Object.entries(specsIn(json[field])))
      .filter(([name, spec]) => !siblings.has(name) && !spec.includes(':'))
      .filter(([name, spec]) => !locked.has(`${name}@${spec}`) && !locked.has(`${name}@npm:${spec}`))
      .map(([name, spec]) => `it lacks ${name}@${spec}, which ${String(json.name)} needs`),
  );
}

/** Yarn 1 goes on with the cached copy if the package is optional. */
function differsFromCache(output: string, lock: Lock): PkgsetupError | undefined {
  const name = /Incorrect integrity when fetching from the cache for "([^"]+)"/.exec(output)?.[1];
  return name ? wrongHash(name, lock.shown) : undefined;
}

/** npm may give only the hash that it wanted. */
function lockedWithHash(output: string, lock: Lock): string[] {
  const wanted = /Integrity checksum failed .*?wanted (\S+)/i.exec(output)?.[1];
  if (!wanted || lock.manager !== 'npm') return [];
  const json = readJsonFile(lock.path)?.data;
  const search = (entries: unknown): string[] =>
    Object.entries(isRecord(entries) ? entries : {}).flatMap(([path, entry]) => {
      if (!isRecord(entry)) return [];
      if (!String(entry.integrity).includes(wanted)) return search(entry.dependencies);
      return `${path.replace(/.*node_modules\//, '')}@${String(entry.version)}`;
    });
  return isRecord(json) ? search(json.packages ?? json.dependencies) : [];
}

function explain(
  output: string,
  lock: Lock,
  projects: ReadonlyMap<string, JsonObject>,
): PkgsetupError | undefined {
  const damaged = [
    /tarball data for (@?[^@\s]+@\S+)/,
    /(?:unexpected checksum for|Integrity check failed for) "([^"]+)"/,
    /verify the integrity of (\S+?):?\s/,
    /YN0018: \W*?(@?\w\S*): The remote archive doesn't match/,
  ].flatMap((pattern) => pattern.exec(output)?.[1] ?? []);
  damaged.push(...lockedWithHash(output, lock));
  if (damaged[0] && /EINTEGRITY|_INTEGRITY|Integrity check failed|YN0018/.test(output))
    return wrongHash(damaged[0], lock.shown);
  const stale = [...output.matchAll(/^npm (?:error|ERR!) ((?:Missing|Invalid): .*)/gm)].map(
    ([, line]) => `${line}`,
  );
  if (output.includes('YN0028')) stale.push(...unlockedSpecs(lock, projects));
  if (output.includes('ERR_PNPM_OUTDATED_LOCKFILE'))
    stale.push(...[...output.matchAll(/^[\s│]*[*-] (.*(?:@|lockfile: ).*)/gm)].map(([, line]) => `${line}`));
  return stale.length > 0 ? staleLock(stale.slice(0, 10), lock.shown) : undefined;
}

function settingsFiles(root: string, json: JsonObject | undefined): FileSet {
  const tree = new SourceTree(root, { warn: () => {} });
  const patches = isRecord(json?.pnpm) ? textsIn(json.pnpm.patchedDependencies) : [];
  const paths = [...SETTINGS, ...patches].flatMap((path) => {
    const stats = isInside(root, join(root, path)) ? statOf(join(root, path)) : undefined;
    return stats?.isDirectory() ? tree.glob(`${path}/**`, { dot: true }) : stats ? [path] : [];
  });
  return new FileSet(paths.map((path) => tree.entry(path)));
}

function managerArguments({ manager }: Lock, member: string): string[] {
  const only: Record<ManagerName, string[]> = {
    npm: ['ci', ...(member ? [`--workspace=./${member}`] : [])],
    pnpm: ['install', '--frozen-lockfile', ...(member ? [`--filter={./${member}}...`] : [])],
    yarn1: ['install', '--frozen-lockfile'],
    yarn: ['install', '--immutable'],
  };
  return only[manager];
}

/** Has the lock file's manager install it in a copy of the project that holds no code, and no scripts. */
export async function fetchLocked(
  setting: RuntimeSetting,
  lock: Lock,
  place: { folder: string; workspace?: Workspace; platform: NpmPlatform },
): Promise<Fetched> {
  const { folder, workspace, platform } = place;
  const root = workspace?.root ?? folder;
  const members = workspace?.list().members.map((member) => member.folder) ?? [];
  const { projects, tarballs } = localPaths([root, folder, ...members]);
  // Yarn 1 does not hold the members of a workspace to its lock file.
  const unlocked =
    lock.manager === 'yarn1'
      ? unlockedSpecs(
          lock,
          new Map([...projects].filter(([path]) => path === root || members.includes(path))),
        )
      : [];
  if (unlocked.length > 0) throw staleLock(unlocked, lock.shown);
  // A `file:` dependency may lie outside the project, and must keep its relative path.
  let top = root;
  while (top !== parse(top).root && ![...projects.keys(), ...tarballs].every((path) => isInside(top, path)))
    top = dirname(top);
  const boundary = setting.host.scratch('SCRATCH').folder;
  const copyOf = (path: string): string => join(boundary, relative(top, path));
  const prepare = (system: System): void => {
    const files = settingsFiles(root, projects.get(root)).under(toSlashes(relative(top, root)));
    for (const path of tarballs) files.addFile(relative(top, path), path);
    for (const [path, { scripts: _, ...json }] of projects) {
      const text = formatPackageJson({ ...json, [SOURCE_KEY]: realpathSync(path) });
      files.addData(join(relative(top, path), 'package.json'), text);
      // pnpm links a member by the folder that it publishes.
      const published = join(path, String(publishConfigOf(json).directory ?? '.'));
      if (isInside(path, published)) files.addData(join(relative(top, published), 'package.json'), text);
    }
    system.writeTree(boundary, files);
    const name = { npm: 'package-lock.json', pnpm: 'pnpm-lock.yaml' }[lock.manager as string] ?? 'yarn.lock';
    system.writeFile(join(copyOf(root), name), Content.file(lock.path));
    copyNpmrc(system, [root, folder], copyOf(root));
    if (lock.manager !== 'yarn' || !platform.other) return;
    const own = scanText(settingsFiles(root, undefined).get('.yarnrc.yml')?.content) ?? '';
    const wanted = `supportedArchitectures: {os: [${platform.os}], cpu: [${platform.cpu}], libc: [glibc]}\n`;
    const text = `${own.replace(/^supportedArchitectures:.*\n?(?:[ \t].*\n?)*/m, '')}\n${wanted}`;
    system.writeFile(join(copyOf(root), '.yarnrc.yml'), Content.of(text), 0o600);
  };
  await runManager(setting, {
    manager: lock.manager,
    args: managerArguments(lock, toSlashes(relative(root, folder))),
    subject: `what ${basename(lock.path)} lists`,
    cwd: copyOf(root),
    folder,
    platform,
    prepare,
    explain: (output) => differsFromCache(output, lock) ?? explain(output, lock, projects),
    overlooked: (output) => differsFromCache(output, lock),
  });
  const sources = new Set([...projects.keys()].map((path) => realpathSync(path)));
  return { boundary, folder: copyOf(folder), root: copyOf(root), sources };
}
