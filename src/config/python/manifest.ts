import { join } from 'node:path';
import { statOf } from '../../files/source-tree.js';
import type { Manifest, ManifestRequest } from '../manifest.js';

export async function readManifest({ root }: ManifestRequest): Promise<Manifest> {
  const files = ['pyproject.toml', 'setup.py'].filter((file) => statOf(join(root, file))?.isFile());
  return { layer: {}, options: [], files };
}
