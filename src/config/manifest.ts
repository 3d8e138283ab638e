import type { Host } from '../host/host.js';
import type { JsonObject, Project, RuntimeName } from '../project/project.js';
import type { Reporter } from '../project/reporter.js';
import type { Runtimes } from '../runtimes/runtimes.js';
import type { ConfigFile } from './config-file.js';
import type { Layer } from './keys.js';
import type { OptionSetting, Settings } from './settings.js';

/** What the runtime's own files say: package.json, or pyproject.toml and setup.py. */
export interface Manifest {
  layer: Layer;
  options: OptionSetting[];
  /** The files that were read, relative to the project. */
  files: string[];
  packageJson?: JsonObject;
  /** What setup.cfg says, where the manifest has a say in how that file is read. */
  projectLayer?: Layer;
  facts?: Pick<Project, 'setuptools' | 'handover' | 'pinned'>;
}

export interface ManifestRequest {
  root: string;
  host: Host;
  reporter: Reporter;
  runtimes: Runtimes;
  /** The project's setup.cfg. */
  projectConfig?: ConfigFile;
  hasScript: boolean;
  /** What the setup.config says. */
  scriptLayer: Layer;
  settings: Settings;
}

const READERS: Record<
  RuntimeName,
  () => Promise<{ readManifest(request: ManifestRequest): Promise<Manifest> }>
> = {
  python: () => import('./python/manifest.js'),
  node: () => import('./node/manifest.js'),
};

export async function readManifest(runtime: RuntimeName, request: ManifestRequest): Promise<Manifest> {
  return (await READERS[runtime]()).readManifest(request);
}
