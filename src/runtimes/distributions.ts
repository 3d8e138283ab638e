import type { FileSet } from '../files/file-set.js';
import type { Layout } from '../install/layout.js';
import type { Payload } from '../install/payload.js';
import type { Scheme } from '../install/scheme.js';
import type { RuntimeName } from '../project/project.js';
import type { Runtimes } from './runtimes.js';

/** The folder or archive that the user asked to install. */
export interface InstallSource {
  /** Absolute. */
  path: string;
  /** As messages call it. */
  shown: string;
  isFolder: boolean;
}

/** A distribution that needs no build. */
export interface Prebuilt {
  payload: Payload;
  /** Moves the files for which the format asks another place than a payload can name. */
  relocate?(layout: Layout, scheme: Scheme): Layout;
}

/** The runtime's share of `install PATH`. */
export interface DistributionSupport {
  /** Starts what the archive's name shows will be needed, so that it runs while the archive is read. */
  anticipate?(source: InstallSource, runtimes: Runtimes): Promise<void>;
  /** The checked distribution, if the archive is in the runtime's built format. */
  readPrebuilt(archive: FileSet, source: InstallSource, runtimes: Runtimes): Promise<Prebuilt | undefined>;
  /** Refuses a payload that does not suit this machine, and notes in it where it came from. */
  accept(payload: Payload, source: InstallSource, runtimes: Runtimes): Promise<void>;
}

export const DISTRIBUTION_SUPPORT: Record<RuntimeName, () => Promise<DistributionSupport>> = {
  python: () => import('./python/distributions.js'),
  node: () => import('./node/distributions.js'),
};
