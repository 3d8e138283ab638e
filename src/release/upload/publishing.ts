import type { Project } from '../../project/project.js';
import type { Distribution } from '../distribution.js';
import type { Delivery, DestinationRequest } from './destination.js';

export interface Shipment {
  distributions: readonly Distribution[];
  /** The signature of each file that has one, by the file's path. Complete only when the files are sent. */
  signatures: ReadonlyMap<string, string>;
  /** Speaks for a file that a dry run has not made. */
  project(): Project;
}

/** A registry's share of `upload`. */
export interface Publishing {
  /** Refuses what can't be sent, and opens no connection. `logIn` may. */
  plan(request: DestinationRequest, shipment: Shipment): UploadPlan | Promise<UploadPlan>;
}

interface UploadPlan {
  deliveries: Delivery[];
  logIn(): Promise<void>;
}
