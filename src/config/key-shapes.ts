import { badValue } from '../project/origin.js';
import { type DataFiles, isRecord, RUNTIME_NAMES, type RuntimeName } from '../project/project.js';
import { didYouMean } from '../project/words.js';
import { listOf, mapOf, orText, type Shape, text, within, wrongType } from './shapes.js';
import {
  nonEmptyLines,
  parseBoolean,
  splitItems,
  splitList,
  splitPairs,
  splitRequirements,
} from './text-values.js';

export const flag: Shape<boolean> = {
  read(value, origin) {
    if (typeof value !== 'boolean') throw wrongType(origin, 'true or false', value);
    return value;
  },
  parse: parseBoolean,
  schema: { type: 'boolean' },
};

export const list = listOf(text, splitList);
export const names = listOf(text, (value) => splitItems(value, true));
export const requirements = orText(listOf(text, splitRequirements));
export const textMap = mapOf(text, (value, origin) => splitPairs(splitList(value), origin));
export const listMap = mapOf(list);

export const bin: Shape<string | Record<string, string>> = {
  read: (value, origin) => (typeof value === 'string' ? value : textMap.read(value, origin)),
  parse: (value, origin) => (value.includes('=') ? textMap.parse?.(value, origin) : value),
  parseEntry: text.parse,
  schema: { anyOf: [text.schema, textMap.schema] },
};

export const dataFiles: Shape<DataFiles[]> = {
  read(value, origin) {
    const items = isRecord(value) ? Object.entries(value) : value;
    if (!Array.isArray(items))
      throw wrongType(origin, 'an object of folders and their files, or a list', value);
    return items.map((item: unknown, index) => {
      if (typeof item === 'string') return { folder: '', files: [item] };
      const place = within(origin, index);
      if (!Array.isArray(item) || item.length !== 2)
        throw wrongType(place, 'a file, or [folder, files]', item);
      const folder = text.read(item[0], place);
      return { folder, files: list.read(item[1], isRecord(value) ? within(origin, folder) : place) };
    });
  },
  parse: splitList,
  parseEntry: splitList,
  schema: { anyOf: [listMap.schema, { type: 'array', items: { type: ['string', 'array'] } }] },
};

const entryPointGroup: Shape<Record<string, string>> = {
  read(value, origin) {
    if (isRecord(value)) return textMap.read(value, origin);
    const lines = typeof value === 'string' ? [value] : list.read(value, origin);
    return splitPairs(
      nonEmptyLines(lines.join('\n')).filter((line) => line[0] !== '#'),
      origin,
    );
  },
  parse: (value) => value,
  schema: { anyOf: [list.schema, textMap.schema, text.schema] },
};

/** As text, entry points are `[group]` lines, each followed by its `name = target` lines. */
export const entryPoints = orText(
  mapOf(entryPointGroup, (value, origin) => {
    const [before = '', ...rest] = value.split(/^\s*\[(.+)\]\s*$/m);
    if (/^\s*[^#\s]/m.test(before)) {
      throw badValue(origin, 'an entry point stands before any [group]', 'Put [console_scripts] above it.');
    }
    return Object.fromEntries(
      rest.flatMap((name, index) => (index % 2 ? [] : [[name.trim(), rest[index + 1]]])),
    );
  }),
);

export const runtime: Shape<RuntimeName> = {
  read(value, origin) {
    const name = RUNTIME_NAMES.find((known) => known === text.read(value, origin).toLowerCase());
    if (!name) throw badValue(origin, `unknown runtime '${value}'`, didYouMean(String(value), RUNTIME_NAMES));
    return name;
  },
  parse: text.parse,
  schema: { enum: [...RUNTIME_NAMES] },
};

export const versionSource: Shape<'git'> = {
  read(value, origin) {
    if (text.read(value, origin) === 'git') return 'git';
    throw badValue(origin, `a version can't come from '${value}'`, "The one source is 'git'.");
  },
  parse: text.parse,
  schema: { enum: ['git'] },
};
