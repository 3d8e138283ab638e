import { basename, extname, join } from 'node:path';
import { readText } from '../files/text.js';
import { badValue, DEFAULT_ORIGIN, rankOf } from '../project/origin.js';
import type { Description, DescriptionKey, Project } from '../project/project.js';
import { KEY_NAMES, KEYS, type Layer } from './keys.js';

const README_TYPES: Record<string, string> = {
  '.md': 'text/markdown',
  '.markdown': 'text/markdown',
  '.rst': 'text/x-rst',
};

/** Later layers beat earlier ones, key by key. */
export function mergeLayers(layers: readonly Layer[]): Layer {
  return Object.assign({}, ...layers);
}

export function valuesOf(layer: Layer): Partial<Description> {
  return Object.fromEntries(Object.entries(layer).map(([key, { value }]) => [key, value]));
}

export function originsOf(layer: Layer): Project['origins'] {
  return Object.fromEntries(Object.entries(layer).map(([key, { origin }]) => [key, origin]));
}

export function defaultLayer(root: string): Layer {
  const name = basename(root)
    .toLowerCase()
    .replace(/[^a-z0-9._-]+/g, '-')
    .replace(/^[._-]+|[._-]+$/g, '');
  return {
    name: { value: name || 'unknown', origin: DEFAULT_ORIGIN },
    version: { value: '0.0.0', origin: DEFAULT_ORIGIN },
  };
}

export function readmeType(file: string): string {
  return README_TYPES[extname(file).toLowerCase()] ?? 'text/plain';
}

/** `readme` gives the long description and its type, unless a source as strong gives those. */
export function readmeLayer(root: string, merged: Layer): Layer {
  if (!merged.readme) return {};
  const { origin } = merged.readme;
  const file = merged.readme.value as string;
  const content = readText(join(root, file), file);
  if (content === undefined) throw badValue(origin, `the file '${file}' does not exist`, 'Correct the name.');
  const isOutranked = (key: DescriptionKey): boolean => {
    const other = merged[key];
    return other !== undefined && rankOf(other.origin) >= rankOf(origin);
  };
  if (isOutranked('longDescription')) return {};
  const type = readmeType(file);
  return {
    longDescription: { value: content, origin },
    ...(!isOutranked('longDescriptionContentType') && {
      longDescriptionContentType: { value: type, origin },
    }),
  };
}

export function rejectOtherRuntimeKeys(merged: Layer, runtime: Description['runtime']): void {
  for (const key of KEY_NAMES) {
    const { only } = KEYS[key];
    if (!merged[key] || !only || only === runtime) continue;
    throw badValue(
      merged[key].origin,
      `this key is for ${only} projects, and this is a ${runtime} project`,
      `Remove it, or set runtime to '${only}'.`,
    );
  }
}
