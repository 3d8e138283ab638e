import type { Layer } from '../../config/keys.js';
import type { Manifest, ManifestRequest } from '../../config/manifest.js';
import type { TomlFile } from '../../config/toml-file.js';
import type { Host } from '../../host/host.js';
import type { Handover } from '../../project/python-facts.js';
import type { ChosenPython } from '../interpreter.js';
import type { Backend } from './backend.js';
import type { Reading } from './reading.js';

/** The reason for a hand-over that the user has asked for. */
export const USE_BACKEND = '--use-backend asks for it';

export interface ReadRequest extends ManifestRequest {
  python: ChosenPython;
  host: Host;
  /** Those of pyproject.toml and setup.py that are the project's own. */
  files: string[];
  toml?: TomlFile;
  buildSystem: Omit<Handover, 'reasons'>;
  /** The `--use-backend` option. */
  useBackend: boolean;
  /** Whether a setup.config describes the project, and does not only add options, commands and hooks. */
  hasScript: boolean;
  /** What the setup.config says. */
  scriptLayer: Layer;
}

export interface BackendProject {
  backend: Backend;
  /** What the backend's own files say. */
  layer: Layer;
  /** What setup.cfg says. Without it, the file overrides the description as in any project. */
  projectLayer?: Layer;
  facts?: Manifest['facts'];
  /** Whether [egg_info] in a config file tags the version. */
  readsEggInfo?: boolean;
  /** Whether a Setup file gives the extensions. */
  readsSetupFile?: boolean;
}

/** Reads the projects of one build backend. It gives one that it can't match to `readThroughHooks`. */
export type BackendReader = (request: ReadRequest, reading: Reading) => Promise<BackendProject>;
