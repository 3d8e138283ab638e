import { list } from '../../../config/key-shapes.js';
import { listOf, objectOf, type Shape, text } from '../../../config/shapes.js';
import type { TomlFile } from '../../../config/toml-file.js';
import { joinPath } from '../../../files/paths.js';
import type { Rule } from '../../../files/selection.js';
import type { SourceTree } from '../../../files/source-tree.js';
import type { Origin } from '../../../project/origin.js';
import { badValue } from '../../../project/origin.js';
import { isRecord } from '../../../project/project.js';
import { canonicalName } from '../../metadata/names.js';
import { stringsAt } from '../native/project-layer.js';
import { Unsupported } from '../unsupported.js';
import type { Release } from './release.js';

export type Target = 'sdist' | 'wheel';

/** An entry of `packages` or `include`. */
export interface Inclusion {
  pattern: string;
  /** The folder that the pattern starts in, which is no part of a path in the wheel. */
  from: string;
  /** The folder in the wheel. */
  to: string;
  /** Undefined if the entry names none. */
  formats?: readonly string[];
  rule: Rule;
}

export interface FileSettings {
  packages: Inclusion[];
  includes: Inclusion[];
  excludes: Rule[];
}

const formats: Shape<string[]> = {
  ...list,
  read(value, origin) {
    const names = list.read([value].flat(), origin);
    if (names.length > 0 && names.every((name) => name === 'sdist' || name === 'wheel')) return names;
    throw badValue(origin, 'it is not a format', 'Write "sdist", "wheel", or a list of both.');
  },
};
const packageEntries = listOf(
  objectOf<{ include: string; from?: string; to?: string; format?: string[] }>(
    { include: text, from: text, to: text, format: formats },
    ['include'],
  ),
);
const includeEntry = objectOf<{ path: string; format?: string[] }>({ path: text, format: formats }, ['path']);

/** Hands over a pattern that leaves the project, or that Python's versions read in different ways. */
export function plainPattern(pattern: string, mayEndDeep = true): string {
  const parts = pattern.split('/');
  const isOdd =
    /^\/|\\|^\w:/.test(pattern) ||
    joinPath(pattern) === '' ||
    parts.some((part) => part === '..' || (part.includes('**') && part !== '**')) ||
    (!mayEndDeep && /\*\*\/?$/.test(pattern));
  if (isOdd)
    throw new Unsupported(`pkgsetup does not know what poetry-core makes of the pattern '${pattern}'`);
  return pattern;
}

function plainFolder(folder = ''): string {
  return joinPath(folder) && joinPath(plainPattern(folder));
}

export function fileSettings(toml: TomlFile, release: Release): FileSettings {
  const [packages, includes, excludes] = ['packages', 'include', 'exclude'].map((key) =>
    toml.origin(`tool.poetry.${key}`),
  ) as [Origin, Origin, Origin];
  const anyIncludes = listOf({
    ...includeEntry,
    read: (value, origin) => includeEntry.read(isRecord(value) ? value : { path: value }, origin),
  });
  return {
    packages: packageEntries.read(toml.get('tool.poetry.packages') ?? [], packages).map((entry) => ({
      pattern: plainPattern(entry.include, false),
      from: plainFolder(entry.from),
      to: plainFolder(entry.to),
      formats: entry.format,
      rule: { text: entry.include, origin: packages },
    })),
    includes: anyIncludes.read(toml.get('tool.poetry.include') ?? [], includes).map(({ path, format }) => ({
      pattern: plainPattern(path, release.since('2.2')),
      from: '',
      to: '',
      formats: format ?? (release.since('2') ? ['sdist'] : undefined),
      rule: { text: path, origin: includes },
    })),
    excludes: (stringsAt(toml, 'tool.poetry.exclude') ?? []).map((pattern) => ({
      text: plainPattern(pattern),
      origin: excludes,
    })),
  };
}

/** The package or module that is named like the project, here or in src/. */
export function defaultPackage(tree: SourceTree, name: string, origin: Origin | undefined): Inclusion {
  const module = canonicalName(name).replaceAll('-', '_');
  for (const from of ['', 'src']) {
    const stem = joinPath(from, module);
    const [isPackage, isModule] = [tree.isFolder(stem), tree.isFile(`${stem}.py`)];
    if (isPackage && isModule)
      throw badValue(origin, `both ${stem}/ and ${stem}.py exist`, 'Remove one of them.');
    if (isPackage || isModule)
      return {
        pattern: isPackage ? module : `${module}.py`,
        from,
        to: '',
        rule: { text: 'the package that is named like the project' },
      };
  }
  throw badValue(
    origin,
    `there is no package or module '${module}', here or in src/`,
    'List what to ship under [tool.poetry], as in packages = [{ include = "NAME" }].',
  );
}
