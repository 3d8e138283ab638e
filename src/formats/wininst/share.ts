import type { Run } from '../../engine/command.js';
import type { Sourced } from '../../project/origin.js';
import type { Project } from '../../project/project.js';
import type { Payload } from '../../target/payload.js';
import type { BundleChoice } from '../bundle/options.js';
import type { WindowsInstall } from './write.js';

export interface WindowsRequest {
  project: Project;
  payload: Payload;
  platform: string;
  run: Run;
  /** Set if the user asks for a bundle. */
  choice?: BundleChoice;
  targetVersion: Sourced<string | undefined>;
}

export interface RuntimeInstall extends WindowsInstall {
  /** What the installer's file name says of the runtime's version, as in `-py3.11`. */
  suffix: string;
  /** The folder of the scripts among the files. */
  scriptsFolder: string;
  /** Whether a runtime for any processor will do, if the payload does not decide that. */
  pure?: boolean;
}
