import { PkgsetupError } from '../project/errors.js';
import type { Environment } from './process.js';

/** Keeps the package managers that a script or a backend may start off the network too. */
export const OFFLINE_ENVIRONMENT: Environment = {
  PIP_NO_INDEX: '1',
  UV_OFFLINE: '1',
  npm_config_offline: 'true',
  pnpm_config_offline: 'true',
  YARN_ENABLE_NETWORK: '0',
  COREPACK_ENABLE_NETWORK: '0',
  CARGO_NET_OFFLINE: 'true',
};

/** `deed` is such as `downloading hatchling`. */
export function offlineError(deed: string): PkgsetupError {
  return new PkgsetupError('offline', `--offline forbids ${deed}`, {
    hint: 'Run the command without --offline, or with --no-offline if a config file sets it.',
  });
}

/** Ends a dry run, with success, at a step whose result decides all the rest. */
export class EndOfPlan extends Error {}
