import { nodeShare } from '../linux/node.js';
import type { LinuxRequest } from '../linux/share.js';
import type { DebShare } from './share.js';

export async function debShare(request: LinuxRequest): Promise<DebShare> {
  const { hasModules, ...share } = await nodeShare(request, {
    library: (architecture) => (architecture ? `lib/${architecture.triplet}/nodejs` : 'share/nodejs'),
    engine: 'nodejs',
    provides: () => [],
  });
  const debianName = `node-${share.payload.name.replace(/^@/, '').replace(/^node-/, '')}`;
  return hasModules ? { ...share, debianName, section: 'javascript' } : { ...share, section: 'misc' };
}
