import type { Listings } from '../files/listings.js';
import type { Origin } from '../project/origin.js';
import type { DescriptionKey, Project } from '../project/project.js';
import type { Reporter } from '../project/reporter.js';
import type { Position } from '../repo/position.js';
import type { Layer } from './keys.js';
import type { ProjectFiles } from './language.js';
import type { OptionSetting, Settings } from './settings.js';

/** What the runtime's own files say: package.json, or pyproject.toml and setup.py. */
export interface Manifest {
  layer: Layer;
  options: OptionSetting[];
  /** The files that were read, relative to the project. */
  files: string[];
  /** What setup.cfg says, where the manifest has a say in how that file is read. */
  projectLayer?: Layer;
  /** Whether the project's own build decides what a Setup file means. */
  ownsSetupFile?: boolean;
  /** What the project holds beside the keys of its description. */
  facts?: Omit<Project, DescriptionKey | 'root' | 'origins' | 'configFiles'>;
}

export interface ManifestRequest extends ProjectFiles {
  reporter: Reporter;
  settings: Settings;
  /** The folders that the run has read already. */
  listings: Listings;
}

/** A runtime's share of loading a project. */
export interface ManifestReader {
  readManifest(request: ManifestRequest): Promise<Manifest>;
  /** Checks names, versions and requirements, and returns the project with them in normal form. */
  validate(project: Project): Project;
  /** The version, in the runtime's own syntax, of sources that stand at `position` in git. */
  versionAt(position: Position, now: Date, origin: Origin): Promise<string>;
}
