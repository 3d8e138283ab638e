import { buildTime } from '../archive/time.js';
import { badValue, rankOf } from '../project/origin.js';
import type { PositionRequest } from '../repo/version.js';
import type { Layer } from './keys.js';
import type { ManifestReader } from './manifest.js';

/** The version that `versionFrom` asks for, unless a source as strong states one, as an sdist's setup.cfg does. */
export async function versionFromLayer(
  { versionFrom, version, name }: Layer,
  reader: ManifestReader,
  request: Omit<PositionRequest, 'name' | 'origin'>,
): Promise<Layer> {
  if (!versionFrom) return {};
  const { origin } = versionFrom;
  if (origin.source === 'script' && version?.origin.source === 'script')
    throw badValue(origin, 'version is given too', 'Remove one of the two.');
  if (version && rankOf(version.origin) >= rankOf(origin)) return {};
  const { projectPosition } = await import('../repo/version.js');
  const { position, via } = await projectPosition({ ...request, name: name?.value as string, origin });
  const value = await reader.versionAt(position, buildTime(request.host.env), origin);
  return { version: { value, origin: { ...origin, via } } };
}
