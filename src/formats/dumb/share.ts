import type { Payload } from '../../target/payload.js';
import type { Bundle, BundleRequest } from '../bundle/bundle.js';

export interface DumbRequest extends BundleRequest {
  /** The program for the `#!` lines, if the user names one. */
  executable?: string;
}

/** A private folder, or a payload with its dependencies inside, which is installed as any other. */
export type DumbBundle = { bundle: Bundle } | { payload: Payload };
