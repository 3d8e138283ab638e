import type { Sourced } from '../../project/origin.js';
import type { LinuxRequest, LinuxShare } from '../linux/share.js';

export interface RpmRequest extends LinuxRequest {
  /** The Python that the RPM is for, if not the chosen one. */
  python?: Sourced<string>;
  /** Puts that interpreter's own path in the `#!` lines. */
  fixPython?: boolean;
}

export interface RpmShare extends LinuxShare {
  /** The macros that a packager's own spec text expects. */
  macros: Readonly<Record<string, string>>;
}
