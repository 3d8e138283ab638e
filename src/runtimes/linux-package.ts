import type { FileSet } from '../files/file-set.js';
import type { Payload } from '../install/payload.js';
import type { Scheme } from '../install/scheme.js';
import type { Architecture } from '../installers/linux/architectures.js';
import type {
  BytecodeFolder,
  Dependency,
  PackageFormat,
  PackageVersion,
  Relation,
} from '../installers/linux/package.js';
import type { Sourced } from '../project/origin.js';
import type { Project, RuntimeName } from '../project/project.js';
import type { Runtimes } from './runtimes.js';

export interface LinuxRequest {
  format: PackageFormat;
  project: Project;
  payload: Payload;
  runtimes: Runtimes;
  /** The program for the `#!` lines, if the user names one. */
  executable?: string;
  /** The Python that an RPM is for, if not the chosen one. */
  python?: Sourced<string>;
  /** Puts that interpreter's own path in the `#!` lines. */
  fixPython?: boolean;
}

export interface LinuxInstall {
  files: FileSet;
  /** On the runtime, and on the packages of the project's requirements. */
  dependencies: Dependency[];
  /** What other packages ask for when they need this one. */
  provides: Relation[];
  bytecode?: BytecodeFolder;
}

/** One built project, as Linux distributions package those of its runtime. */
export interface LinuxRuntime {
  /** With whatever travels in the package beside the project's own files. */
  payload: Payload;
  version: PackageVersion;
  /** What Debian would call the package of its modules; none if it has no modules. */
  debianName?: string;
  /** The epoch of Debian's own package of that name, which requirements on it carry. */
  debianEpoch?: number;
  debianSection: string;
  /** The macros that a packager's own spec text expects. */
  rpmMacros: Readonly<Record<string, string>>;
  /** Relative to the prefix. */
  folders(architecture: Architecture | undefined): { library: string; headers: string };
  install(scheme: Scheme, architecture: Architecture | undefined): LinuxInstall;
}

const FACETS: Record<
  RuntimeName,
  () => Promise<{ linuxRuntime(request: LinuxRequest): Promise<LinuxRuntime> }>
> = {
  python: () => import('./python/linux-package.js'),
  node: () => import('./node/linux-package.js'),
};

export async function linuxRuntime(request: LinuxRequest): Promise<LinuxRuntime> {
  return (await FACETS[request.project.runtime]()).linuxRuntime(request);
}
