import { dirname, join, resolve } from 'node:path';
import ini from 'ini';
import { expandHome } from '../../files/home.js';
import { readCommentedText } from '../../files/text.js';
import type { Host } from '../../host/host.js';

/** What `npm prefix --global` prints, without starting npm. */
export function npmGlobalPrefix({ env, home, cwd }: Host): string {
  const isWindows = process.platform === 'win32';
  const builtIn =
    env.PREFIX || (isWindows ? join(env.APPDATA ?? home, 'npm') : dirname(dirname(process.execPath)));
  const fromEnv = (key: string): string | undefined =>
    env[`npm_config_${key}`] || env[`NPM_CONFIG_${key.toUpperCase()}`];
  const fromFile = (path: string): string | undefined => {
    const { prefix } = ini.parse(readCommentedText(path) ?? '');
    return typeof prefix === 'string'
      ? prefix.replace(/\$\{(\w+)\}/g, (whole, name: string) => env[name] ?? whole)
      : undefined;
  };
  const prefix =
    fromEnv('prefix') ??
    fromFile(fromEnv('userconfig') ?? join(home, '.npmrc')) ??
    fromFile(fromEnv('globalconfig') ?? join(builtIn, 'etc/npmrc')) ??
    builtIn;
  return resolve(cwd, expandHome(prefix, home));
}
