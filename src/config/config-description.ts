import { join } from 'node:path';
import { findPackagesIn } from '../files/find-packages.js';
import type { Listings } from '../files/listings.js';
import { joinPath, leadsOutside } from '../files/paths.js';
import { readText } from '../files/text.js';
import { badValue, type Origin } from '../project/origin.js';
import type { DescriptionKey } from '../project/project.js';
import { didYouMean, snakeCase } from '../project/words.js';
import { type ConfigEntry, type ConfigFile, normalName } from './config-file.js';
import { findKey, KEY_NAMES, KEYS, type Layer } from './keys.js';
import { splitList } from './text-values.js';

/** The older spellings that setuptools takes in [metadata]. */
const INI_ALIASES: Readonly<Record<string, DescriptionKey>> = {
  home_page: 'url',
  summary: 'description',
  classifier: 'classifiers',
  platform: 'platforms',
  license_file: 'licenseFiles',
  description_file: 'readme',
};
const FIND_SECTION = 'options.packages.find';

export interface DescriptionScope {
  root: string;
  /** Collects the files that `file:` reads, for the sdist. */
  filesRead: Set<string>;
  /** Collects the places that name a file above the project's folder. */
  readOutside?: Set<Origin>;
  /** Takes the error for a missing file that holds only prose, and the reading goes on. */
  passOver?(fault: Error): void;
  /** The folders that the run has read already. */
  listings?: Listings;
  /** Sees each entry, and each `[options.*]` section as one with no text, first. False leaves it out. */
  admits?(entry: ConfigEntry, section: string): boolean;
  /** The text that an `attr:` directive stands for. */
  attribute?(name: string, origin: Origin): string;
}

export function findIniKey(written: string): DescriptionKey | undefined {
  const name = normalName(written);
  return (
    findKey(written) ?? findKey(name) ?? (Object.hasOwn(INI_ALIASES, name) ? INI_ALIASES[name] : undefined)
  );
}

export function suggestIniKey(written: string): string {
  return didYouMean(written, KEY_NAMES.map(snakeCase));
}

function keyFor(written: string, origin: Origin): DescriptionKey {
  const key = findIniKey(written);
  if (key) return key;
  throw badValue(origin, `unknown key '${written}'`, suggestIniKey(written));
}

/** Without their file these lack words. A version or a requirement that is lacking makes a wrong artifact. */
const PROSE_KEYS: readonly DescriptionKey[] = [
  'description',
  'longDescription',
  'readme',
  'license',
  'classifiers',
];

/** The text of the files that a `file:` directive names, for `key`. */
export function readNamedFiles(
  names: readonly string[],
  origin: Origin,
  scope: DescriptionScope,
  key?: DescriptionKey,
): string {
  const contents = names.flatMap((name) => {
    const content = readText(join(scope.root, name), name);
    if (content === undefined) {
      const fault = badValue(origin, `the file '${name}' does not exist`, 'Correct the name.');
      if (!scope.passOver || !key || !PROSE_KEYS.includes(key)) throw fault;
      scope.passOver(fault);
      return [];
    }
    scope.filesRead.add(joinPath(name));
    if (leadsOutside(joinPath(name))) scope.readOutside?.add(origin);
    return content;
  });
  return contents.join('\n');
}

function expandFiles(text: string, origin: Origin, scope: DescriptionScope, key?: DescriptionKey): string {
  if (!text.startsWith('file:')) return text;
  return readNamedFiles(splitList(text.slice('file:'.length).replaceAll(',', '\n')), origin, scope, key);
}

/** The dotted name, if the entry is `version = attr: NAME`. */
export function attributeOf({ key, text }: ConfigEntry): string | undefined {
  return normalName(key) === 'version' ? /^attr:\s*(.*)$/s.exec(text)?.[1] : undefined;
}

/** Reads `key = text` entries, from a file's [metadata] and [options] or from `--set`. */
export function layerFromEntries(entries: readonly ConfigEntry[], scope: DescriptionScope): Layer {
  const layer: Layer = {};
  for (const entry of entries) {
    const { key: written, text, origin } = entry;
    const key = keyFor(written, origin);
    const { shape } = KEYS[key];
    if (!shape.parse) {
      const hint = shape.parseEntry
        ? `Use a section [options.${snakeCase(key)}].`
        : 'Set it in setup.config.';
      throw badValue(origin, `'${written}' can't be set here`, hint);
    }
    const attribute = attributeOf(entry);
    const expanded =
      (attribute && scope.attribute?.(attribute, origin)) ?? expandFiles(text, origin, scope, key);
    const value = shape.read(
      shape.parse(key === 'longDescription' ? expanded : expanded.trim(), origin),
      origin,
    );
    // license_file adds to license_files.
    const earlier = key === 'licenseFiles' && (layer[key]?.value as string[] | undefined);
    layer[key] = { value: earlier ? [...earlier, ...(value as string[])] : value, origin };
  }
  return layer;
}

function findListedPackages(config: ConfigFile, layer: Layer, { root, listings }: DescriptionScope): void {
  const [directive] = (layer.packages?.value ?? []) as string[];
  if (!layer.packages || (directive !== 'find:' && directive !== 'find_namespace:')) return;
  const find = Object.fromEntries(
    config
      .entries(FIND_SECTION)
      .filter(({ text }) => text !== '')
      .map(({ key, text }) => [normalName(key), splitList(text)]),
  );
  const where = joinPath(find.where?.[0] ?? '.');
  const options = { include: find.include, exclude: find.exclude, namespaces: directive !== 'find:' };
  layer.packages.value = findPackagesIn(join(root, where), options, listings);
  if (where !== '') layer.packageDir ??= { value: { '': where }, origin: layer.packages.origin };
}

export function layerFromFile(config: ConfigFile, scope: DescriptionScope): Layer {
  const admitted = (section: string): ConfigEntry[] =>
    config.entries(section).filter((entry) => scope.admits?.(entry, section) ?? true);
  const layer = layerFromEntries([...admitted('metadata'), ...admitted('options')], scope);
  for (const section of config.sectionNames) {
    if (!section.startsWith('options.') || section === FIND_SECTION) continue;
    const origin = {
      source: config.source,
      file: config.file,
      line: config.lineOf(section),
      key: `[${section}]`,
    };
    const written = section.slice('options.'.length);
    if (scope.admits?.({ key: written, text: '', origin }, section) === false) continue;
    const key = keyFor(written, origin);
    const { shape } = KEYS[key];
    if (!shape.parseEntry)
      throw badValue(origin, `'${snakeCase(key)}' takes no section`, 'Set it under [options].');
    const pairs = config
      .entries(section)
      .map((entry) => [
        entry.key,
        shape.parseEntry?.(expandFiles(entry.text, entry.origin, scope), entry.origin),
      ]);
    layer[key] = { value: shape.read(Object.fromEntries(pairs), origin), origin };
    if (config.entries(section).some((entry) => scope.readOutside?.has(entry.origin)))
      scope.readOutside?.add(origin);
  }
  findListedPackages(config, layer, scope);
  return layer;
}
