import type { FileSet } from '../../files/file-set.js';
import type { Sourced } from '../../project/origin.js';
import type { Project } from '../../project/project.js';
import type { Payload } from '../../target/payload.js';
import type { WindowsInstall } from './write.js';

export interface WindowsRequest {
  project: Project;
  payload: Payload;
  platform: string;
  /** The files of the project's production dependencies. */
  dependencyFiles(): Promise<FileSet>;
  targetVersion: Sourced<string | undefined>;
}

export interface RuntimeInstall extends WindowsInstall {
  /** What the installer's file name says of the runtime's version, as in `-py3.11`. */
  suffix: string;
  /** The folder of the scripts among the files. */
  scriptsFolder: string;
}
