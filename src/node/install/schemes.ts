import type { Environment } from '../../host/process.js';
import { type Platform, pathsOf, type SchemeFolders, type SchemeTable } from '../../target/scheme.js';

export interface NodeFacts {
  /** npm's global prefix. */
  globalPrefix(): string;
  home: string;
  platformName: string;
}

export function nodeSchemeTable(
  platform: Platform,
  node: NodeFacts,
  { name, version }: { name: string; version: string },
  env: Environment,
): SchemeTable {
  const { join, resolve } = pathsOf(platform);
  const isWindows = platform === 'windows';
  const modules = isWindows ? 'node_modules' : 'lib/node_modules';
  const prefix = (base: string, platbase: string = base): SchemeFolders => ({
    base,
    platbase,
    purelib: join(base, modules),
    platlib: join(platbase, modules),
    scripts: isWindows ? base : join(base, 'bin'),
    data: base,
    headers: join(base, isWindows ? 'Include' : 'include', name),
  });
  const usualUserBase = isWindows
    ? join(env.APPDATA ?? join(node.home, 'AppData/Roaming'), 'npm')
    : join(node.home, '.local');
  return {
    platform,
    prefix,
    home: prefix,
    default: () => prefix(node.globalPrefix()),
    user: () => ({
      ...prefix(resolve(env.PKGSETUP_USER_BASE || usualUserBase)),
      linkFolder: join(node.home, '.node_modules'),
    }),
    variables: { PLAT: node.platformName, dist_name: name, dist_version: version },
  };
}
