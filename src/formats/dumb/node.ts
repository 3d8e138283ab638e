import type { Payload } from '../../target/payload.js';
import { nodeBundle, withNodeModules } from '../bundle/node-bundle.js';
import type { DumbBundle, DumbRequest } from './share.js';

export async function dumbBundle(request: DumbRequest, payload: Payload): Promise<DumbBundle> {
  const { run, choice, platform } = request;
  return choice.runtime
    ? { bundle: await nodeBundle(request, payload) }
    : { payload: await withNodeModules(run, payload, platform, choice) };
}
