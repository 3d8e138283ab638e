import { join } from 'node:path';
import { findPackagesIn } from '../files/find-packages.js';
import { joinPath } from '../files/paths.js';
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

export interface DescriptionScope {
  root: string;
  /** Collects the files that `file:` reads, for the sdist. */
  filesRead: Set<string>;
}

function keyFor(written: string, origin: Origin): DescriptionKey {
  const name = normalName(written);
  const key =
    findKey(written) ?? findKey(name) ?? (Object.hasOwn(INI_ALIASES, name) ? INI_ALIASES[name] : undefined);
  if (key) return key;
  throw badValue(origin, `unknown key '${written}'`, didYouMean(written, KEY_NAMES.map(snakeCase)));
}

function expandFiles(text: string, origin: Origin, scope: DescriptionScope): string {
  if (!text.startsWith('file:')) return text;
  const contents = splitList(text.slice('file:'.length)).map((name) => {
    const content = readText(join(scope.root, name), name);
    if (content === undefined)
      throw badValue(origin, `the file '${name}' does not exist`, 'Correct the name.');
    scope.filesRead.add(joinPath(name));
    return content;
  });
  return contents.join('\n');
}

/** Reads `key = text` entries, from a file's [metadata] and [options] or from `--set`. */
export function layerFromEntries(entries: readonly ConfigEntry[], scope: DescriptionScope): Layer {
  const layer: Layer = {};
  for (const { key: written, text, origin } of entries) {
    const key = keyFor(written, origin);
    const { shape } = KEYS[key];
    if (!shape.parse) {
      const hint = shape.parseEntry
        ? `Use a section [options.${snakeCase(key)}].`
        : 'Set it in setup.config.';
      throw badValue(origin, `'${written}' can't be set here`, hint);
    }
    const expanded = expandFiles(text, origin, scope);
    const value = shape.parse(key === 'longDescription' ? expanded : expanded.trim(), origin);
    layer[key] = { value: shape.read(value, origin), origin };
  }
  return layer;
}

export function layerFromFile(config: ConfigFile, scope: DescriptionScope): Layer {
  const layer = layerFromEntries([...config.entries('metadata'), ...config.entries('options')], scope);
  for (const section of config.sectionNames) {
    if (!section.startsWith('options.') || section === 'options.packages.find') continue;
    const origin = {
      source: config.source,
      file: config.file,
      line: config.lineOf(section),
      key: `[${section}]`,
    };
    const key = keyFor(section.slice('options.'.length), origin);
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
  }
  const [directive] = (layer.packages?.value ?? []) as string[];
  if (layer.packages && (directive === 'find:' || directive === 'find_namespace:')) {
    const find = Object.fromEntries(
      config.entries('options.packages.find').map(({ key, text }) => [normalName(key), splitList(text)]),
    );
    const options = {
      include: find.include,
      exclude: find.exclude,
      namespaces: directive === 'find_namespace:',
    };
    layer.packages.value = findPackagesIn(join(scope.root, find.where?.[0] ?? '.'), options);
  }
  return layer;
}
