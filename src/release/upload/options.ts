import type { CommandContext } from '../../engine/command.js';
import type { OptionSpecs } from '../../engine/options.js';
import { badValue } from '../../project/origin.js';
import { readPypirc } from '../pypi/pypirc.js';
import type { DestinationRequest } from './destination.js';

const LONGEST_TIMEOUT = 86_400;

export const REGISTRY_OPTIONS = {
  repository: {
    type: 'string',
    short: 'r',
    valueName: 'name',
    description: 'a section of .pypirc, or a URL (default: pypi)',
  },
  repositoryUrl: {
    type: 'string',
    valueName: 'url',
    aliases: ['registry'],
    description: 'the URL of the index or registry',
  },
  configFile: { type: 'path', valueName: 'file', description: 'read this in place of ~/.pypirc or ~/.npmrc' },
  token: {
    type: 'string',
    secret: true,
    description: 'an API token; PKGSETUP_TOKEN keeps it out of the shell history',
  },
  username: { type: 'string', short: 'u', valueName: 'name', description: 'the user to log in as' },
  password: { type: 'string', short: 'p', secret: true, description: "that user's password" },
  trustedPublishing: {
    type: 'boolean',
    default: true,
    description: "log in to a Python index with the CI job's identity, if nothing else is given",
  },
  cert: { type: 'path', valueName: 'file', description: 'the certificate authorities to trust, in PEM' },
  clientCert: { type: 'path', valueName: 'file', description: 'a client certificate and its key, in PEM' },
  timeout: {
    type: 'integer',
    valueName: 'seconds',
    default: 120,
    description: 'how long a connection may be silent',
  },
  retries: {
    type: 'integer',
    default: 4,
    description: 'how often to try again after a server error or a broken connection',
  },
} as const satisfies OptionSpecs;

export function destinationRequest({
  host,
  report,
  options,
  origins,
}: CommandContext<typeof REGISTRY_OPTIONS>): DestinationRequest {
  const { timeout, retries, trustedPublishing } = options;
  if (timeout < 1 || timeout > LONGEST_TIMEOUT) {
    throw badValue(
      origins.timeout,
      `${timeout} is out of range`,
      `Give from 1 to ${LONGEST_TIMEOUT} seconds.`,
    );
  }
  const given: DestinationRequest['given'] = Object.fromEntries(
    Object.entries(options)
      .filter(([, value]) => typeof value === 'string')
      .map(([key, value]) => [key, { value, origin: origins[key as keyof typeof origins] }]),
  );
  return {
    host,
    report,
    given,
    timeout,
    retries,
    trustedPublishing,
    pypirc: () => readPypirc(host.home, given.configFile),
  };
}
