import { expandHome } from '../../files/home.js';
import { statOf } from '../../files/source-tree.js';
import type { Host } from '../../host/host.js';
import type { Environment } from '../../host/process.js';
import { pipIndexSettings, pipOptions } from './pip-settings.js';
import { type IndexSettings, wordsOf } from './settings-files.js';
import { uvIndexSettings } from './uv-settings.js';

// uv and pip read none of each other's settings, so either would pass by a company's index that is set for the other.
// What is lent goes in variables, since a command line is shown, and may not hold credentials.

/** The settings of `other` on which `own` is silent. */
function lent(own: IndexSettings, other: IndexSettings): IndexSettings {
  const list = (key: 'extraIndexes' | 'findLinks' | 'trustedHosts'): string[] =>
    own[key].length > 0 ? [] : other[key];
  return {
    index: own.index || other.noIndex ? undefined : other.index,
    extraIndexes: other.noIndex ? [] : list('extraIndexes'),
    findLinks: list('findLinks'),
    trustedHosts: list('trustedHosts'),
    noIndex: other.noIndex && !own.index && own.extraIndexes.length === 0,
  };
}

function unlessSet({ env }: Host, variables: Environment): Environment {
  return Object.fromEntries(Object.entries(variables).filter(([name, value]) => value && !env[name]));
}

/** pip passes over a folder that is not there, where uv fails. */
function isThere(place: string): boolean {
  return place.includes('://') || statOf(place) !== undefined;
}

export async function pipSettingsForUv(
  host: Host,
  prefix: string,
): Promise<{ flags: string[]; env: Environment }> {
  const options = pipOptions(host, prefix);
  const pip = lent(await uvIndexSettings(host), pipIndexSettings(host, options));
  const path = (key: string): string => expandHome(options.get(key) ?? '', host.home);
  return {
    flags: pip.noIndex ? ['--no-index'] : [],
    env: unlessSet(host, {
      UV_INDEX_URL: pip.index,
      UV_EXTRA_INDEX_URL: pip.extraIndexes.join(' '),
      // pip takes the best version of all indexes; uv would stop at the first that knows the name.
      UV_INDEX_STRATEGY: pip.extraIndexes.length > 0 ? 'unsafe-best-match' : undefined,
      UV_FIND_LINKS: pip.findLinks.filter(isThere).join(),
      UV_INSECURE_HOST: pip.trustedHosts.join(' '),
      UV_KEYRING_PROVIDER: options.get('keyring-provider') === 'subprocess' ? 'subprocess' : undefined,
      SSL_CERT_FILE: path('cert'),
      SSL_CLIENT_CERT: path('client-cert'),
      HTTP_PROXY: options.get('proxy'),
      HTTPS_PROXY: options.get('proxy'),
    }),
  };
}

export async function uvSettingsForPip(host: Host, prefix: string): Promise<Environment> {
  const uv = lent(pipIndexSettings(host, pipOptions(host, prefix)), await uvIndexSettings(host));
  return unlessSet(host, {
    PIP_INDEX_URL: uv.index,
    PIP_EXTRA_INDEX_URL: uv.extraIndexes.join(' '),
    PIP_FIND_LINKS: uv.findLinks.join(' '),
    PIP_TRUSTED_HOST: uv.trustedHosts.join(' '),
    PIP_NO_INDEX: uv.noIndex ? '1' : undefined,
  });
}

/** The files that limit the versions in a build environment. Those meant for builds alone come first. */
export function constraintFiles(host: Host, prefix: string): string[] {
  const options = pipOptions(host, prefix);
  const forBuilds = [host.env.UV_BUILD_CONSTRAINT, options.get('build-constraint')].flatMap(wordsOf);
  const forAll = [host.env.UV_CONSTRAINT, options.get('constraint')].flatMap(wordsOf);
  return (forBuilds.length > 0 ? forBuilds : forAll).map((path) => expandHome(path, host.home));
}
