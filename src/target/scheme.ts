import { posix, win32 } from 'node:path';
import { expandHome } from '../files/home.js';
import type { Environment } from '../host/process.js';
import { badValue, describeOrigin, rankOf, type Sourced } from '../project/origin.js';
import { kebabCase } from '../project/words.js';

export type Platform = 'posix' | 'windows';
export type SchemeKind = 'default' | 'user' | 'home' | 'prefix' | 'base';

export interface SchemeFolders {
  base: string;
  platbase: string;
  /** site-packages, or the node_modules folder. */
  purelib: string;
  platlib: string;
  scripts: string;
  data: string;
  /** The distribution's own header folder. */
  headers: string;
}

export interface Scheme extends SchemeFolders {
  kind: SchemeKind;
  platform: Platform;
  /** Node's user scheme: the folder that gets a link to the package, so that `require` finds it. */
  linkFolder?: string;
}

/** Where one runtime puts one distribution on one platform. */
export interface SchemeTable {
  platform: Platform;
  default(): SchemeFolders;
  user(): SchemeFolders & Pick<Scheme, 'linkFolder'>;
  home(base: string, platbase: string): SchemeFolders;
  prefix(base: string, platbase: string): SchemeFolders;
  /** More `$names` for the options. */
  variables: Readonly<Record<string, string>>;
}

type BaseKey = 'home' | 'prefix' | 'execPrefix' | 'installBase' | 'installPlatbase';
type FolderKey = `install${'Purelib' | 'Platlib' | 'Lib' | 'Scripts' | 'Data' | 'Headers'}`;

/** The scheme options that some source has set. */
export type SchemeRequest = { user?: Sourced<boolean> } & { [Key in BaseKey | FolderKey]?: Sourced<string> };

export interface SchemeSurroundings {
  env: Environment;
  home: string;
  /** Where a relative base starts. */
  cwd: string;
}

export const CURRENT_PLATFORM: Platform = process.platform === 'win32' ? 'windows' : 'posix';

export function pathsOf(platform: Platform): typeof posix {
  return platform === 'windows' ? win32 : posix;
}

const KINDS: Record<BaseKey | 'user', SchemeKind> = {
  user: 'user',
  home: 'home',
  prefix: 'prefix',
  execPrefix: 'prefix',
  installBase: 'base',
  installPlatbase: 'base',
};

/** The strongest source picks the scheme; it may not pick two. */
function chooseKind(request: SchemeRequest): SchemeKind {
  const given = (Object.keys(KINDS) as (keyof typeof KINDS)[])
    .flatMap((key) => (request[key]?.value ? [{ key, origin: request[key].origin }] : []))
    .sort((a, b) => rankOf(b.origin) - rankOf(a.origin));
  const [chosen] = given;
  if (!chosen) return 'default';
  const rival = given.find(
    ({ key, origin }) => KINDS[key] !== KINDS[chosen.key] && origin.source === chosen.origin.source,
  );
  if (!rival) return KINDS[chosen.key];
  const where = rival.origin.file ? ` (${describeOrigin(rival.origin)})` : '';
  throw badValue(
    { ...chosen.origin, key: undefined },
    `--${kebabCase(chosen.key)} and --${kebabCase(rival.key)}${where} choose different install schemes`,
    'Keep one of them.',
  );
}

/** Expands `~` and `$NAME` in an option's value. */
export function expandPath({ value, origin }: Sourced<string>, home: string, variables: Environment): string {
  const [first = '', ...rest] = value.split(/\$(\{\w+\}|[A-Za-z_]\w*)/);
  const pieces = rest.map((piece, index) => {
    if (index % 2 === 1) return piece;
    const name = piece.replace(/[{}]/g, '');
    const expansion = Object.hasOwn(variables, name) ? variables[name] : undefined;
    if (expansion !== undefined) return expansion;
    throw badValue(
      origin,
      `the variable $${piece} is not set`,
      'Set it in the environment, or correct the name.',
    );
  });
  return (value.startsWith('~$') ? first : expandHome(first, home)) + pieces.join('');
}

/** A pure function, so every platform's scheme can be worked out on any other. */
export function computeScheme(
  table: SchemeTable,
  request: SchemeRequest,
  { env, home, cwd }: SchemeSurroundings,
): Scheme {
  const paths = pathsOf(table.platform);
  const variables: Record<string, string | undefined> = { ...table.variables, HOME: home, ...env };
  const folder = (key: BaseKey | FolderKey, from: string): string | undefined =>
    request[key]?.value ? paths.resolve(from, expandPath(request[key], home, variables)) : undefined;
  const bases = (key: BaseKey, platformKey: BaseKey): [string, string] => {
    const base = folder(key, cwd);
    if (base) return [base, folder(platformKey, cwd) ?? base];
    throw badValue(
      request[platformKey]?.origin,
      `it needs --${kebabCase(key)} as well`,
      `Add --${kebabCase(key)}.`,
    );
  };
  const kind = chooseKind(request);
  const folders = {
    default: () => table.default(),
    user: () => table.user(),
    home: () => table.home(...bases('home', 'home')),
    prefix: () => table.prefix(...bases('prefix', 'execPrefix')),
    base: () => table.home(...bases('installBase', 'installPlatbase')),
  }[kind]();
  const { base, platbase } = folders;
  Object.assign(variables, { base, platbase });
  const library = (key: 'installPurelib' | 'installPlatlib', from: string): string | undefined => {
    const [own, both] = [request[key], request.installLib];
    const isOwnStronger = own && (!both?.value || rankOf(own.origin) > rankOf(both.origin));
    return folder(isOwnStronger ? key : 'installLib', from);
  };
  return {
    ...folders,
    kind,
    platform: table.platform,
    purelib: library('installPurelib', base) ?? folders.purelib,
    platlib: library('installPlatlib', platbase) ?? folders.platlib,
    scripts: folder('installScripts', base) ?? folders.scripts,
    data: folder('installData', base) ?? folders.data,
    headers: folder('installHeaders', base) ?? folders.headers,
  };
}
