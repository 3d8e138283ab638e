import { badValue } from '../../project/origin.js';
import { nodeShare } from '../linux/node.js';
import type { RpmRequest, RpmShare } from './share.js';

export async function rpmShare(request: RpmRequest): Promise<RpmShare> {
  if (request.python)
    throw badValue(request.python.origin, 'this is not a Python project', 'Leave the option out.');
  const share = await nodeShare(request, {
    library: () => 'lib/node_modules',
    // The package nodejs has an epoch, with which any of its versions would pass a lower bound.
    engine: 'nodejs(engine)',
    provides: (name, version) => [{ name: `npm(${name})`, bound: { operator: '=', version } }],
  });
  return { ...share, macros: {} };
}
