import { askSecret, canAsk } from '../../host/ask-secret.js';
import type { Host } from '../../host/host.js';
import { PkgsetupError } from '../../project/errors.js';
import type { Sourced } from '../../project/origin.js';
import type { Reporter } from '../../project/reporter.js';
import type { RetryPolicy } from './client.js';

type TextOption =
  | 'repository'
  | 'repositoryUrl'
  | 'configFile'
  | 'username'
  | 'password'
  | 'token'
  | 'cert'
  | 'clientCert'
  | 'tag'
  | 'access'
  | 'otp';

export type PypircSection = Partial<Record<string, Sourced<string>>>;

/** What the user asks of a registry: each option that some source has set. */
export interface DestinationRequest extends RetryPolicy {
  host: Host;
  report: Reporter;
  given: Partial<Record<TextOption, Sourced<string>>>;
  trustedPublishing: boolean;
  /** Reads .pypirc, by section. */
  pypirc(): Map<string, PypircSection>;
}

/** One file on its way. */
export interface Delivery {
  path: string;
  url: string;
  /** Throws the refusal, with the code `exists` if the registry has the file already. Call it inside `host.perform`. */
  send(): Promise<void>;
}

/** A variable stands between the command line and the config files. */
export function strongest(
  option: Sourced<string> | undefined,
  variable: Sourced<string> | undefined,
): Sourced<string> | undefined {
  return option?.origin.source === 'command line' ? option : (variable ?? option);
}

export function alreadyThere(refusal: PkgsetupError, retried: boolean): PkgsetupError {
  const hint = 'A release cannot be replaced. Raise the version, or pass over it with --skip-existing.';
  return new PkgsetupError('exists', refusal.message, {
    hint: retried ? `The attempt before may have arrived after all.\n${hint}` : hint,
  });
}

/** For a registry that is known to need a token, when no source has one. A dry run gives undefined. */
export async function askForToken(host: Host, url: string, hint: string): Promise<string | undefined> {
  const error = new PkgsetupError('no-credentials', `there are no credentials for ${url}`, { hint });
  if (!canAsk(host.env)) host.refuseRealRun(error);
  const token = await host.perform([], () =>
    host.once(`token for ${url}`, () => askSecret(`Token for ${url}`)),
  );
  if (token === '') throw error;
  return token;
}
