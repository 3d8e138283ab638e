import { join } from 'node:path';
import { textMap } from '../../../config/key-shapes.js';
import type { Layer } from '../../../config/keys.js';
import { FileSet } from '../../../files/file-set.js';
import { readText } from '../../../files/text.js';
import type { DescriptionKey } from '../../../project/project.js';
import { normalVersion } from '../../metadata/names.js';
import type { NativeRequest } from '../native/reader.js';
import { layerFromDistInfo } from '../pep517/dist-info-layer.js';
import { dynamicFields } from '../project-table.js';
import type { Reading } from '../reading.js';
import { put } from '../reading.js';
import { requireKnownKeys, Unsupported } from '../unsupported.js';
import type { HatchConfig } from './settings.js';
import { readVersion } from './version.js';

/** The metadata hook that fills each field. */
const HOOKS: Readonly<Record<string, string>> = { readme: 'fancy-pypi-readme', urls: 'vcs' };
const KEYS_OF: Readonly<Record<string, readonly DescriptionKey[]>> = {
  version: ['version'],
  readme: ['longDescription', 'longDescriptionContentType'],
  urls: ['projectUrls'],
};
export const FILLABLE = Object.keys(KEYS_OF);

async function putVcsUrls({ host, root }: NativeRequest, config: HatchConfig, layer: Layer): Promise<void> {
  requireKnownKeys(...config.locate('metadata.hooks.vcs'), ['urls']);
  const origin = config.origin('metadata.hooks.vcs.urls');
  const urls = Object.entries(textMap.read(config.get('metadata.hooks.vcs.urls') ?? {}, origin));
  const { Repository } = await import('../../../repo/git.js');
  const head = await Repository.around(host, root)?.head();
  const commit = head && 'commit' in head ? head.commit : undefined;
  const filled = urls.map(([label, url]) => {
    const text = commit ? url.replaceAll('{commit_hash}', commit) : url;
    if (/[{}]/.test(text)) throw new Unsupported(`only hatch-vcs can fill in ${url}`);
    return [label, text];
  });
  put(layer, 'projectUrls', Object.fromEntries(filled), origin);
}

/** An unpacked sdist gives the dynamic fields as they were when it was made. */
function recordedLayer({ root, tree }: NativeRequest): Layer {
  if (!tree.isFile('PKG-INFO')) return {};
  const files = new FileSet().addData('METADATA', readText(join(root, 'PKG-INFO'), 'PKG-INFO') ?? '');
  return layerFromDistInfo(files, { source: 'manifest', file: 'PKG-INFO' });
}

/** Puts the fields that [project] lists in `dynamic` into `layer`. */
export async function putDynamic(
  request: NativeRequest,
  reading: Reading,
  config: HatchConfig,
  layer: Layer,
): Promise<void> {
  const dynamic = dynamicFields(request.toml);
  const hooks = config.keysOf('metadata.hooks');
  const other = hooks.find((hook) => !dynamic.some((field) => HOOKS[field] === hook));
  if (other !== undefined) throw new Unsupported(`the metadata has the hook '${other}'`);

  const recorded = recordedLayer(request);
  const open = dynamic.filter((field) => {
    const keys = (KEYS_OF[field] ?? []).filter((key) => recorded[key]);
    for (const key of keys) layer[key] = recorded[key];
    return keys.length === 0;
  });
  const unfilled = open.find((field) => field !== 'version' && !hooks.includes(HOOKS[field] ?? ''));
  if (unfilled) throw new Unsupported(`'${unfilled}' is dynamic in [project]`);
  if (open.includes('version')) {
    const { version, origin } = await readVersion(request, reading, config);
    put(layer, 'version', version, origin);
  }
  // With hooks, hatchling forgets how the version was spelled.
  const { version } = layer;
  if (version && hooks.length > 0 && config.get('version'))
    put(layer, 'version', normalVersion(String(version.value)), version.origin);
  if (open.includes('readme')) (await import('./fancy-readme.js')).putFancyReadme(reading, config, layer);
  if (open.includes('urls')) await putVcsUrls(request, config, layer);
}
