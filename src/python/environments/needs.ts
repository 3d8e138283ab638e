import type { Environment } from '../../host/process.js';
import type { InstalledDistributions } from './installed.js';

/** An interpreter that has what a build needs. */
export interface BuildEnvironment {
  program: string;
  env: Environment;
  isIsolated: boolean;
  installed: InstalledDistributions;
}

export interface Needs {
  requires: readonly string[];
  /** Why the project's own tools must run. */
  reason: string;
  /** For commands that print only their answer. */
  isQuiet: boolean;
}
