import type { Layer } from '../../../config/keys.js';
import type { FileSet } from '../../../files/file-set.js';
import { lenientText } from '../../../files/text.js';
import { parseMetadata } from '../../../project/metadata-reader.js';
import type { Origin } from '../../../project/origin.js';
import type { DescriptionKey } from '../../../project/project.js';
import { canonicalName } from '../../metadata/names.js';
import { put } from '../reading.js';

const SINGLE_FIELDS: Readonly<Record<string, DescriptionKey>> = {
  name: 'name',
  version: 'version',
  summary: 'description',
  description: 'longDescription',
  'description-content-type': 'longDescriptionContentType',
  'home-page': 'url',
  'download-url': 'downloadUrl',
  author: 'author',
  'author-email': 'authorEmail',
  maintainer: 'maintainer',
  'maintainer-email': 'maintainerEmail',
  license: 'license',
  'license-expression': 'licenseExpression',
  keywords: 'keywords',
  'requires-python': 'pythonRequires',
};
const EXTRA_CLAUSE =
  /\s*(?:;|\band)\s*extra\s*==\s*["']([^"']+)["']\s*$|(?<=;)\s*extra\s*==\s*["']([^"']+)["']\s*and\b/;

/** The description that the files of a backend's .dist-info give. */
export function layerFromDistInfo(files: FileSet, origin: Origin): Layer {
  const textOf = (name: string): string | undefined => lenientText(files.get(name)?.content, name);
  const { fields, body } = parseMetadata(textOf('METADATA') ?? '');
  const all = (wanted: string): string[] =>
    fields.flatMap(([name, value]) => (name.toLowerCase() === wanted && value !== 'UNKNOWN' ? [value] : []));
  const layer: Layer = {};
  const putList = (key: DescriptionKey, values: readonly unknown[], value: unknown = values): void =>
    put(layer, key, values.length > 0 ? value : undefined, origin);
  for (const [field, key] of Object.entries(SINGLE_FIELDS)) put(layer, key, all(field)[0], origin);
  if (body.trim()) put(layer, 'longDescription', body, origin);
  putList('classifiers', all('classifier'));
  putList('platforms', all('platform'));
  const urls = all('project-url').map((entry) => /^(.*?)\s*,\s*(.*)$/s.exec(entry)?.slice(1) ?? [entry, '']);
  putList('projectUrls', urls, Object.fromEntries(urls));
  const always: string[] = [];
  const extras = new Map(all('provides-extra').map((name): [string, string[]] => [canonicalName(name), []]));
  for (const requirement of all('requires-dist')) {
    const [, last, first] = EXTRA_CLAUSE.exec(requirement) ?? [];
    const group = extras.get(canonicalName(last ?? first ?? ''));
    if (group) group.push(requirement.replace(EXTRA_CLAUSE, ''));
    else always.push(requirement);
  }
  putList('installRequires', always);
  putList('extrasRequire', [...extras], Object.fromEntries(extras));
  put(layer, 'entryPoints', textOf('entry_points.txt'), origin);
  return layer;
}
