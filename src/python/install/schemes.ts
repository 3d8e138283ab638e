import type { Environment } from '../../host/process.js';
import { type Platform, pathsOf, type SchemeFolders, type SchemeTable } from '../../target/scheme.js';
import type { Interpreter } from '../interpreter.js';

export type SchemeFacts = Pick<
  Interpreter,
  'version' | 'platform' | 'abiFlags' | 'paths' | 'userBase' | 'userSite'
>;

export function pythonSchemeTable(
  platform: Platform,
  python: SchemeFacts,
  { name, version }: { name: string; version: string },
  env: Environment,
): SchemeTable {
  const { join, relative, resolve, dirname } = pathsOf(platform);
  const isWindows = platform === 'windows';
  const versioned = `python${python.version}${python.abiFlags.includes('t') ? 't' : ''}`;
  const folders = (
    base: string,
    platbase: string,
    lib: string,
    scripts: string,
    include: string,
  ): SchemeFolders => ({
    base,
    platbase,
    purelib: join(base, lib),
    platlib: join(platbase, lib),
    scripts: join(base, scripts),
    data: base,
    headers: join(base, include, name),
  });
  const prefix = (base: string, platbase: string): SchemeFolders =>
    isWindows
      ? folders(base, platbase, 'Lib/site-packages', 'Scripts', 'Include')
      : folders(
          base,
          platbase,
          `lib/${versioned}/site-packages`,
          'bin',
          `include/python${python.version}${python.abiFlags}`,
        );
  return {
    platform,
    prefix,
    home: (base, platbase) =>
      isWindows ? prefix(base, platbase) : folders(base, platbase, 'lib/python', 'bin', 'include/python'),
    default() {
      const { purelib, platlib, scripts, data } = python.paths;
      return { ...prefix(data, data), purelib, platlib, scripts };
    },
    user() {
      const base = resolve(env.PYTHONUSERBASE || env.PKGSETUP_USER_BASE || python.userBase);
      const site = join(base, relative(python.userBase, python.userSite));
      // Windows keeps one folder for each version under the user base.
      const { scripts, headers } = isWindows ? prefix(dirname(site), base) : prefix(base, base);
      return { base, platbase: base, purelib: site, platlib: site, scripts, data: base, headers };
    },
    variables: {
      PLAT: python.platform,
      py_version_short: python.version,
      py_version_nodot: python.version.replace('.', ''),
      userbase: python.userBase,
      usersite: python.userSite,
      dist_name: name,
      dist_version: version,
    },
  };
}
