import { PkgsetupError } from './errors.js';

/** Environment variables, since the size of a config file can't wait for a config file to be read. */
const LIMITS = {
  unpackedSize: { variable: 'PKGSETUP_MAX_UNPACKED_SIZE', usual: '8G' },
  entries: { variable: 'PKGSETUP_MAX_ENTRIES', usual: '250000' },
  pathDepth: { variable: 'PKGSETUP_MAX_PATH_DEPTH', usual: '100' },
  configSize: { variable: 'PKGSETUP_MAX_CONFIG_SIZE', usual: '16M' },
  patterns: { variable: 'PKGSETUP_MAX_PATTERNS', usual: '100000' },
  links: { variable: 'PKGSETUP_MAX_FOLDER_LINKS', usual: '10000' },
} as const;

export interface Limit {
  value: number;
  /** The refusal of `file`. `problem` ends where the limit follows, as in "it is larger than". */
  exceeded(file: string, problem: string, line?: number): PkgsetupError;
}

export function limitOf(
  name: keyof typeof LIMITS,
  env: Readonly<Record<string, string | undefined>> = process.env,
): Limit {
  const { variable, usual } = LIMITS[name];
  const text = env[variable]?.trim() || usual;
  const [, digits, unit = ''] = /^(\d+) ?(?:([KMGT])(?:i?B)?)?$/i.exec(text) ?? [];
  if (!digits) {
    throw new PkgsetupError('config', `'${text}' is not a limit`, {
      key: variable,
      hint: `Set it to a whole number, with K, M, G or T if you like. The default is ${usual}.`,
    });
  }
  return {
    value: Number(digits) * 1024 ** (unit ? 'KMGT'.indexOf(unit.toUpperCase()) + 1 : 0),
    exceeded: (file, problem, line) =>
      new PkgsetupError('limit', `${problem} the limit of ${text}`, {
        file,
        line,
        hint: `If you trust the file, raise the limit with the environment variable ${variable}.`,
      }),
  };
}
