import { createHash } from 'node:crypto';
import { FileSet } from '../files/file-set.js';
import type { InstallTarget } from '../target/install-target.js';
import type { Payload } from '../target/payload.js';

/** One package that an application needs when it runs. */
export interface Dependency {
  name: string;
  version: string;
  /** As the package states it. */
  license?: string;
  /** From the folder that the application finds them in: site-packages, or its own package root. */
  files: FileSet;
  /** Paths among `files`. */
  licenseFiles: string[];
  /** The SHA-256 of its files' names, modes and bytes, in hex. It does not depend on where they are laid out. */
  hash(): string;
}

export interface Application {
  payload: Payload;
  /** Its project's folder, which has the lock file and what is at hand. A wheel or tarball has none. */
  folder?: string;
  /** The folder is an unpacked sdist, so nothing above it is the project's. */
  isUnpacked?: boolean;
  /** Beside those that its entry points name. */
  extras?: readonly string[];
  /** It came with all that it needs. */
  isComplete?: boolean;
}

export interface DependencyRequest extends Application {
  /** As distutils names it; by default, this machine. */
  platform?: string;
  /** Of the runtime that will run the application, if that is not the chosen one. */
  runtimeVersion?: string;
  /** Whether the user has allowed downloads. Only then does a lock file count. */
  fetch?: boolean;
  /** The lock file, if the user names one. Absolute. */
  lock?: string;
  /** Builds the project in another folder, such as a member of the same workspace. */
  buildSibling(folder: string): Promise<Payload>;
}

/** Where an install goes, and what the same run puts there too. */
export interface Destination {
  target: InstallTarget;
  planned: readonly Payload[];
}

export interface Installation {
  /** The application, with the dependencies that go inside it. */
  payload: Payload;
  /** The dependencies that are installed beside it, each with a record of its own. */
  beside: Payload[];
}

/** The runtime's way to an application's production dependencies. The ecosystem's own tools resolve and download. */
export interface DependencySupport {
  /** All of them, checked against their ranges, in an order and with bytes that only the versions decide. */
  collect(request: DependencyRequest): Promise<Dependency[]>;
  /** Those that the destination lacks. Without `fetch`, one that is missing is left to the installer's advice. */
  forInstall(request: DependencyRequest, destination: Destination): Promise<Installation>;
  /** Refuses versions that would break what is installed on the target. */
  checkNeighbours?(destination: Destination): Promise<void>;
  /** Fetches the application that `spec` names in the runtime's registry. */
  download(spec: string, withDependencies: boolean): Promise<Application>;
}

export function hashOfFiles(files: FileSet): string {
  const hash = createHash('sha256');
  for (const { path, mode, link, content } of files)
    hash.update(JSON.stringify([path, mode, link])).update(content.sha256());
  return hash.digest('hex');
}

export function isLicenseName(name: string): boolean {
  return /^((un|mit-)?licen[cs]e|copying|copyright|notice)\b(?!.*\.([cm]?[jt]s|py)$)/i.test(name);
}

export function filesOfAll(dependencies: readonly Dependency[]): FileSet {
  return new FileSet(dependencies.flatMap(({ files }) => [...files.unsorted()]));
}
