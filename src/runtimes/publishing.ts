import type { Project, RuntimeName } from '../project/project.js';
import type { Delivery, DestinationRequest } from '../publish/destination.js';
import type { Distribution, Kind } from '../publish/distribution.js';

export interface Shipment {
  distributions: readonly Distribution[];
  /** The signature of each file that has one, by the file's path. Complete only when the files are sent. */
  signatures: ReadonlyMap<string, string>;
  /** Speaks for a file that a dry run has not made. */
  project(): Project;
}

/** The runtime's share of `upload`. */
export interface Publishing {
  /** What its registries take, in the order in which to send it. */
  kinds: readonly Kind[];
  /** The commands that make those. */
  commands: string;
  /** The options of `upload` that mean nothing to its registries. */
  foreignOptions: readonly string[];
  /** Refuses what can't be sent, and opens no connection. `logIn` may. */
  plan(request: DestinationRequest, shipment: Shipment): { deliveries: Delivery[]; logIn(): Promise<void> };
}

export const PUBLISHING: Record<RuntimeName, () => Promise<Publishing>> = {
  python: async () => (await import('./python/publishing.js')).pythonPublishing,
  node: async () => (await import('./node/publishing.js')).nodePublishing,
};
