import type { NativeSupport } from '../compile/target.js';
import type { Host } from '../host/host.js';
import type { Project, RuntimeName } from '../project/project.js';
import type { Runtimes } from './runtimes.js';

export interface NativeRequest {
  project: Project;
  host: Host;
  runtimes: Runtimes;
}

const SUPPORT: Record<RuntimeName, () => Promise<{ nativeSupport(request: NativeRequest): NativeSupport }>> =
  {
    python: () => import('./python/native.js'),
    node: () => import('./node/native.js'),
  };

export async function nativeSupport(request: NativeRequest): Promise<NativeSupport> {
  return (await SUPPORT[request.project.runtime]()).nativeSupport(request);
}
