import { join } from 'node:path';
import { Content } from '../../files/content.js';
import { statOf } from '../../files/listings.js';
import { scanText } from '../../files/text.js';
import { isRecord, type JsonObject } from '../../project/project.js';

export interface PackageManager {
  name: 'npm' | 'pnpm' | 'yarn' | 'bun';
  /** Infinity where the project does not say, which stands for today's release. */
  major: number;
  /** As `packageManager` gives it. */
  version?: string;
}

export const NPM: PackageManager = { name: 'npm', major: Infinity };
export const INSTALLED_FIELDS = ['dependencies', 'optionalDependencies', 'peerDependencies'];
export const DEPENDENCY_FIELDS = [...INSTALLED_FIELDS, 'devDependencies'];
/** In an sdist's PKG-INFO, which stands for the lock file and the workspace that the sdist lacks. */
export const MANAGER_FIELD = 'Package-Manager';

/** Reads `pnpm@10.1.0+sha512.ab`, or a bare name. */
export function parseManager(text: string): PackageManager | undefined {
  const [, name, version] = /^\^?(npm|pnpm|yarn|bun)(?:@[^\d:]*(\d[^+\s]*)|@|$)/.exec(text) ?? [];
  if (!name) return undefined;
  return {
    name: name as PackageManager['name'],
    major: version ? Number.parseInt(version, 10) : Infinity,
    version,
  };
}

export function formatManager({ name, major }: PackageManager): string {
  return major === Infinity ? name : `${name}@${major}`;
}

export function isYarn1({ name, major }: PackageManager): boolean {
  return name === 'yarn' && major < 2;
}

export function isLaterYarn({ name, major }: PackageManager): boolean {
  return name === 'yarn' && major >= 2;
}

export function isPnpmFrom(least: number, { name, major }: PackageManager): boolean {
  return name === 'pnpm' && major >= least;
}

/** Enough of a file to see its heading; nothing if there is no such file. */
export function startOf(path: string): string {
  if (!statOf(path)?.isFile()) return '';
  const [start] = Content.file(path).chunks();
  return scanText(Content.of(start?.subarray(0, 4096) ?? ''));
}

function declaredManager({ packageManager, devEngines }: JsonObject): PackageManager | undefined {
  if (typeof packageManager === 'string') return parseManager(packageManager);
  const engine = isRecord(devEngines) ? devEngines.packageManager : undefined;
  return isRecord(engine) ? parseManager(`${engine.name}@${engine.version ?? ''}`) : undefined;
}

/** The release that installed the project, else the last to write a lock file as old as its own. */
function pnpmIn(folder: string): PackageManager {
  const record = join(folder, 'node_modules/.modules.yaml');
  const text = statOf(record)?.isFile() ? scanText(Content.file(record)) : '';
  const installer = /^\s*"?packageManager"?: "?(pnpm@[\w.-]+)/m.exec(text)?.[1];
  const isOld = /^lockfileVersion: '?[1-6]\b/m.test(startOf(join(folder, 'pnpm-lock.yaml')));
  return parseManager(installer ?? '') ?? { name: 'pnpm', major: isOld ? 8 : Infinity };
}

/** The manager that the project or workspace in `folder` shows signs of. */
export function managerIn(
  folder: string,
  json: JsonObject,
  hasProtocols = false,
): PackageManager | undefined {
  const has = (...names: string[]): boolean => names.some((name) => statOf(join(folder, name)));
  const yarn = (): PackageManager => {
    const lock = startOf(join(folder, 'yarn.lock'));
    const isLater = /^__metadata:/m.test(lock) || (has('.yarnrc.yml') && !lock.includes('yarn lockfile v1'));
    return { name: 'yarn', major: isLater ? Infinity : 1 };
  };
  const declared = declaredManager(json);
  if (declared) return declared.name === 'yarn' && !declared.version ? yarn() : declared;
  if (has('pnpm-workspace.yaml')) return pnpmIn(folder);
  const npm = has('package-lock.json', 'npm-shrinkwrap.json') ? NPM : undefined;
  // Of two lock files either may be the leftover, but npm installs no `workspace:` range.
  if (npm && !hasProtocols) return npm;
  if (has('pnpm-lock.yaml')) return pnpmIn(folder);
  // bun can write a yarn.lock beside its own.
  if (has('bun.lock', 'bun.lockb')) return { name: 'bun', major: Infinity };
  if (has('yarn.lock', '.yarnrc.yml')) return yarn();
  return npm;
}

export function isProtocol(spec: unknown): spec is string {
  return typeof spec === 'string' && /(^|[\s|])workspace:|^catalog:/.test(spec);
}

/** Whether one of `fields` has a `workspace:` or `catalog:` range. */
export function usesProtocols(json: JsonObject, fields: readonly string[]): boolean {
  return fields.some((field) => isRecord(json[field]) && Object.values(json[field]).some(isProtocol));
}
