import { dirname, relative, resolve } from 'node:path';
import { leadsOutside, toSlashes } from '../../../files/paths.js';
import { realPathOf } from '../../../files/real-path.js';
import { statOf } from '../../../files/source-tree.js';
import type { Origin } from '../../../project/origin.js';
import { isRecord } from '../../../project/project.js';
import { splitWords } from '../../../project/shell-words.js';
import { type DescribeRule, describeRule } from '../../../repo/position.js';
import { Unsupported } from '../unsupported.js';
import { LOCAL_SCHEMES, VERSION_SCHEMES } from './schemes.js';
import { type TagRule, tagPattern } from './tags.js';

/** The release of setuptools-scm whose results these are. */
export const MATCHED_RELEASE = '10.3.4';

/** The keys that are understood, with the type of each. */
const KEYS: Readonly<Record<string, 'string' | 'boolean' | 'command'>> = {
  root: 'string',
  relative_to: 'string',
  // Since 10.0 the fallbacks are looked for in the root and in the project, whatever this says.
  fallback_root: 'string',
  search_parent_directories: 'boolean',
  dist_name: 'string',
  version_scheme: 'string',
  local_scheme: 'string',
  normalize: 'boolean',
  fallback_version: 'string',
  parentdir_prefix_version: 'string',
  tag_regex: 'string',
  'tag.regex': 'string',
  'tag.prefix': 'string',
  'tag.strict': 'boolean',
  git_describe_command: 'command',
  'scm.git.describe_command': 'command',
  'scm.git.pre_parse': 'string',
  version_file: 'string',
  version_file_template: 'string',
  write_to: 'string',
  write_to_template: 'string',
  write_to_source: 'boolean',
};
const DESCRIBE_OPTION =
  /^--(tags|long|all|always|first-parent|exact-match|dirty|(abbrev|candidates)(=\d+)?|(match|exclude)(=.*)?)$/s;

export interface VersionFileSpec {
  /** From the project folder. */
  path: string;
  template?: string;
  /** The option that names it. */
  key: string;
}

export interface ScmOptions {
  /** Where the repository is looked for: an absolute path. */
  searchFrom: string;
  searchesParents: boolean;
  name?: string;
  versionScheme: string;
  localScheme: string;
  fallbackVersion?: string;
  folderPrefix?: string;
  tags: TagRule;
  describe: DescribeRule;
  onShallow: string;
  versionFiles: VersionFileSpec[];
  writesToSource: boolean;
}

/** The options by their dotted names, without those that are None. */
function flatten(table: Record<string, unknown>, prefix = ''): [string, unknown][] {
  return Object.entries(table).flatMap(([key, value]): [string, unknown][] => {
    if (isRecord(value) && ['tag', 'scm', 'scm.git'].includes(prefix + key))
      return flatten(value, `${prefix}${key}.`);
    return value === null || value === undefined ? [] : [[prefix + key, value]];
  });
}

function hasItsType(key: string, value: unknown): boolean {
  if (KEYS[key] !== 'command') return typeof value === KEYS[key];
  return [value].flat().every((word) => typeof word === 'string');
}

/** Only `git describe` is run, and only with options that are known to change nothing. */
function customRule(command: string | string[], origin: Origin): DescribeRule {
  const words = typeof command === 'string' ? splitWords(command, origin) : command;
  const options = words.slice(2);
  const isValue = (index: number): boolean => /^--(match|exclude|candidates)$/.test(options[index - 1] ?? '');
  if (
    words[0] !== 'git' ||
    words[1] !== 'describe' ||
    !options.every((word, index) => isValue(index) || DESCRIBE_OPTION.test(word))
  )
    throw new Unsupported(`setuptools-scm is needed for the describe command '${words.join(' ')}'`);
  return { options: options.filter((word) => word !== '--dirty'), seesEdits: options.includes('--dirty') };
}

/** Reads setuptools-scm's own keys. Throws `Unsupported` for any whose effect is not known here. */
export function readOptions(table: Record<string, unknown>, project: string, origin: Origin): ScmOptions {
  const given = new Map(flatten(table));
  for (const [key, value] of given) {
    if (!Object.hasOwn(KEYS, key)) throw new Unsupported(`setuptools-scm is needed for the option ${key}`);
    if (!hasItsType(key, value))
      throw new Unsupported(`setuptools-scm is needed for a ${key} that is no plain ${KEYS[key]}`);
  }
  const text = (key: string): string | undefined => given.get(key) as string | undefined;
  const either = (older: string, newer: string): unknown => {
    if (given.has(older) && given.has(newer))
      throw new Unsupported(`setuptools-scm is needed for both ${older} and ${newer}`);
    return given.get(older) ?? given.get(newer);
  };
  const oneOf = (key: string, known: readonly string[]): string => {
    const value = text(key) ?? (known[0] as string);
    if (!known.includes(value)) throw new Unsupported(`setuptools-scm is needed for the ${key} '${value}'`);
    return value;
  };
  if (given.get('normalize') === false)
    throw new Unsupported('setuptools-scm is needed for normalize = false');
  const home = realPathOf(project);
  const anchor = realPathOf(resolve(home, text('relative_to') ?? '.'));
  if ((statOf(anchor)?.isDirectory() ? anchor : dirname(anchor)) !== home)
    throw new Unsupported('setuptools-scm is needed for a relative_to outside the project folder');

  const searchFrom = realPathOf(resolve(home, text('root') ?? '.'));
  const versionFile = (key: string, base: string): VersionFileSpec[] => {
    if (!text(key)) return [];
    const path = toSlashes(relative(home, resolve(base, text(key) as string)));
    if (leadsOutside(path))
      throw new Unsupported(`setuptools-scm is needed for a ${key} outside the project folder`);
    return [{ path, key, template: text(`${key}_template`) }];
  };
  const prefix = text('tag.prefix') ?? '';
  const command = either('git_describe_command', 'scm.git.describe_command') as string | string[] | undefined;
  return {
    searchFrom,
    searchesParents: given.get('search_parent_directories') === true,
    name: text('dist_name'),
    versionScheme: oneOf('version_scheme', Object.keys(VERSION_SCHEMES)),
    localScheme: oneOf('local_scheme', Object.keys(LOCAL_SCHEMES)),
    fallbackVersion: text('fallback_version'),
    folderPrefix: text('parentdir_prefix_version'),
    tags: { prefix, pattern: tagPattern(either('tag_regex', 'tag.regex') as string | undefined) },
    describe: command
      ? customRule(command, origin)
      : describeRule(`${prefix}*[0-9]*${given.get('tag.strict') ? '.*[0-9]*' : ''}`),
    onShallow: oneOf('scm.git.pre_parse', ['warn_on_shallow', 'fail_on_shallow', 'fetch_on_shallow']),
    versionFiles: [...versionFile('write_to', searchFrom), ...versionFile('version_file', home)],
    writesToSource: given.get('write_to_source') !== false,
  };
}
