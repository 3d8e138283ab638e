import { relative, resolve } from 'node:path';
import { textMap } from '../../../config/key-shapes.js';
import type { TomlFile } from '../../../config/toml-file.js';
import { joinPath, leadsOutside, parentOf, toSlashes } from '../../../files/paths.js';
import type { Rule } from '../../../files/selection.js';
import type { Origin } from '../../../project/origin.js';
import { badValue } from '../../../project/origin.js';
import { isRecord } from '../../../project/project.js';
import { flagAt, stringsAt } from '../native/project-layer.js';
import { requireKnownKeys, Unsupported } from '../unsupported.js';

export type TargetName = 'sdist' | 'wheel';

const SHARED_KEYS = [
  ...[
    'include',
    'exclude',
    'artifacts',
    'packages',
    'only-include',
    'only-packages',
    'sources',
    'force-include',
  ],
  ...['ignore-vcs', 'skip-excluded-dirs', 'hooks', 'strict-naming'],
  // These say only how hatchling itself works, or how it installs for development.
  ...['directory', 'reproducible', 'dev-mode-dirs', 'dev-mode-exact'],
];
const TARGET_KEYS = {
  sdist: ['core-metadata-version'],
  wheel: [
    'core-metadata-version',
    'shared-data',
    'shared-scripts',
    'extra-metadata',
    'sbom-files',
    'bypass-selection',
    'macos-max-compat',
  ],
};

/** A file or folder, and where it goes. */
export interface Mapping {
  /** From the project folder, which it may leave. */
  source: string;
  target: string;
  rule: Rule;
}

/** [tool.hatch], or the file hatch.toml, whose top-level tables replace those. */
export class HatchConfig {
  constructor(
    private readonly pyproject: TomlFile,
    private readonly own: TomlFile | undefined,
  ) {}

  /** The file that has `path`, and its key there. */
  locate(path: string): [toml: TomlFile, key: string] {
    return this.own?.get(path.split('.')[0] ?? '') === undefined
      ? [this.pyproject, `tool.hatch.${path}`]
      : [this.own, path];
  }

  get(path: string): unknown {
    const [toml, key] = this.locate(path);
    return toml.get(key);
  }

  keysOf(path: string): string[] {
    const [toml, key] = this.locate(path);
    return Object.keys(toml.table(key));
  }

  origin(path: string): Origin {
    const [toml, key] = this.locate(path);
    return toml.origin(key);
  }
}

/** The options of one target: its own table, else [tool.hatch.build]. */
export class TargetSettings {
  constructor(
    readonly config: HatchConfig,
    readonly name: TargetName,
    private readonly root: string,
  ) {
    requireKnownKeys(...config.locate('build'), [...SHARED_KEYS, 'targets']);
    requireKnownKeys(...config.locate(this.table), [...SHARED_KEYS, ...TARGET_KEYS[name]]);
    if (this.flag('strict-naming') === false) throw new Unsupported('strict-naming is off');
  }

  get table(): string {
    return `build.targets.${this.name}`;
  }

  flag(key: string): boolean | undefined {
    return flagAt(...this.config.locate(this.pathOf(key)));
  }

  rules(key: string): Rule[] {
    const path = this.pathOf(key);
    const origin = this.config.origin(path);
    return (stringsAt(...this.config.locate(path)) ?? []).map((text) => {
      if (text !== '') return { text, origin };
      throw badValue(origin, 'an item is empty', 'Remove it.');
    });
  }

  mappings(key: string): Mapping[] {
    const origin = this.config.origin(this.pathOf(key));
    const pairs = Object.entries(textMap.read(this.config.get(this.pathOf(key)) ?? {}, origin));
    const mappings = pairs.map(([source, target]) => {
      if (source.startsWith('~') || leadsOutside(insidePath(target)))
        throw new Unsupported(`${key} maps '${source}' to '${target}'`);
      return {
        source: toSlashes(relative(this.root, resolve(this.root, source))),
        target: insidePath(target),
        rule: { text: source, origin },
      };
    });
    // A mapping into a folder comes after that of the folder itself.
    return mappings.sort((a, b) => a.target.split('/').length - b.target.split('/').length);
  }

  /** The starts of paths that are rewritten, each with what takes its place. The first in this order applies. */
  sources(packages: readonly string[]): [from: string, to: string][] {
    const path = this.pathOf('sources');
    const given = this.config.get(path);
    const asFolder = (folder: string): string => (folder === '' ? '' : `${folder}/`);
    const pairs = isRecord(given)
      ? Object.entries(textMap.read(given, this.config.origin(path)))
      : this.rules('sources').map(({ text }) => [text, '']);
    // `.` is the start of no path, while the empty string is the start of all.
    const sources = new Map(
      pairs.map(([from = '', to = '']) => [
        from && (asFolder(insidePath(from)) || './'),
        asFolder(insidePath(to)),
      ]),
    );
    for (const folder of packages)
      if (folder.includes('/') && !sources.has(`${folder}/`)) sources.set(`${parentOf(folder)}/`, '');
    return [...sources].sort(([a], [b]) => (a < b ? -1 : 1));
  }

  private pathOf(key: string): string {
    return this.config.get(`${this.table}.${key}`) === undefined ? `build.${key}` : `${this.table}.${key}`;
  }
}

/** A path without the slashes at its ends. */
export function insidePath(path: string): string {
  return joinPath(path).replace(/^\/+/, '');
}
