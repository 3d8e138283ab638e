import type { Run } from '../../engine/command.js';
import type { Runtimes } from '../../engine/runtimes.js';
import type { FileSet } from '../../files/file-set.js';
import type { Project } from '../../project/project.js';
import type { Payload } from '../../target/payload.js';
import type { Scheme } from '../../target/scheme.js';
import type { BundleRequest } from '../bundle/bundle.js';
import type { Architecture } from './architectures.js';
import type { BytecodeFolder, Dependency, PackageVersion, Relation } from './package.js';

export interface LinuxRequest {
  project: Project;
  payload: Payload;
  runtimes: Runtimes;
  run: Run;
  /** Set if the user asks for a bundle. */
  bundle?: BundleRequest;
  /** The program for the `#!` lines, if the user names one. */
  executable?: string;
}

export interface LinuxInstall {
  files: FileSet;
  /** On the runtime, and on the packages of the project's requirements. */
  dependencies: Dependency[];
  /** What other packages ask for when they need this one. */
  provides: Relation[];
  bytecode?: BytecodeFolder;
}

/** One built project, as one family of Linux distributions packages those of its runtime. */
export interface LinuxShare {
  /** With whatever travels in the package beside the project's own files. */
  payload: Payload;
  version: PackageVersion;
  /** Relative to the prefix. */
  folders(architecture: Architecture | undefined): { library: string; headers: string };
  install(scheme: Scheme, architecture: Architecture | undefined): LinuxInstall;
}
