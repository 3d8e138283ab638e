import { basename, join, relative } from 'node:path';
import { KEYS, type Layer } from '../../config/keys.js';
import type { Manifest, ManifestRequest } from '../../config/manifest.js';
import { locateKey } from '../../config/script.js';
import { wrongType } from '../../config/shapes.js';
import { toSlashes } from '../../files/paths.js';
import { parseJson, readText } from '../../files/text.js';
import type { Origin } from '../../project/origin.js';
import { type DescriptionKey, isRecord, type JsonObject } from '../../project/project.js';
import type { Workspaces } from '../../repo/workspaces.js';
import { packingOf } from '../managers/detect.js';
import type { Packing } from '../managers/packing.js';
import { binMap, textsIn } from './package-json.js';

const FILE = 'package.json';

function person(value: unknown): { name?: unknown; email?: unknown } {
  if (typeof value !== 'string') return isRecord(value) ? value : {};
  return { name: value.replace(/\s*[<(].*/, '') || undefined, email: /<(.+?)>/.exec(value)?.[1] };
}

export async function readManifest(
  { root }: ManifestRequest,
  workspaces: Workspaces,
): Promise<Manifest & { packing?: Packing }> {
  const text = readText(join(root, FILE), FILE);
  if (text === undefined) return { layer: {}, options: [], files: [] };
  const written = parseJson(text, FILE);
  const base: Origin = { source: 'manifest', file: FILE };
  if (!isRecord(written)) throw wrongType(base, 'an object', written);
  const packing = await packingOf(workspaces, root, written as JsonObject);
  const json = packing?.described(written as JsonObject) ?? written;
  const lifted = packing?.lifted(written as JsonObject) ?? [];

  const layer: Layer = {};
  const take = (key: DescriptionKey, field: string, value: unknown): void => {
    const origin = locateKey(base, text, lifted.includes(field) ? ['publishConfig', field] : [field]);
    if (value !== undefined && value !== null)
      layer[key] = { value: KEYS[key].shape.read(value, origin), origin };
  };
  // npm takes these in older forms too. They stay in the package as they are, so only a plain one is read.
  const takeText = (key: DescriptionKey, field: string, value: unknown): void =>
    take(key, field, typeof value === 'string' ? value : undefined);

  const takeMap = (key: 'dependencies' | 'engines', value: unknown): void => {
    const pairs = Object.entries(isRecord(value) ? value : {}).filter(([, item]) => typeof item === 'string');
    if (isRecord(value)) take(key, key, Object.fromEntries(pairs));
  };

  for (const key of ['name', 'exports'] as const) take(key, key, json[key]);
  take('version', 'version', typeof json.version === 'number' ? String(json.version) : json.version);
  for (const key of ['description', 'main'] as const) takeText(key, key, json[key] || undefined);
  if (json.bin) take('bin', 'bin', binMap(String(json.name ?? basename(root)), json.bin));
  takeMap('dependencies', json.dependencies);
  takeMap('engines', json.engines);
  if (json.files && !(Array.isArray(json.files) && json.files.every((item) => typeof item === 'string')))
    throw wrongType(locateKey(base, text, ['files']), 'a list of paths and patterns', json.files);
  takeText('url', 'homepage', json.homepage);
  takeText('license', 'license', isRecord(json.license) ? json.license.type : json.license);
  if (json.keywords)
    take('keywords', 'keywords', typeof json.keywords === 'string' ? json.keywords : textsIn(json.keywords));
  const author = person(json.author);
  takeText('author', 'author', author.name);
  takeText('authorEmail', 'author', author.email);
  const maintainer = person(Array.isArray(json.maintainers) ? json.maintainers[0] : undefined);
  takeText('maintainer', 'maintainers', maintainer.name);
  takeText('maintainerEmail', 'maintainers', maintainer.email);
  const links = Object.entries({ Repository: json.repository, Issues: json.bugs }).flatMap(
    ([label, link]) => {
      const url = isRecord(link) ? link.url : link;
      return typeof url === 'string' ? [[label, url]] : [];
    },
  );
  if (links.length > 0)
    take('projectUrls', json.repository ? 'repository' : 'bugs', Object.fromEntries(links));
  const licenses = packing?.rootLicenses([]).map((path) => toSlashes(relative(root, path)));
  const facts = { packageJson: json as JsonObject, ...(licenses?.length && { workspaceLicenses: licenses }) };
  return { layer, options: [], files: [FILE], facts, packing };
}
