import { badValue, DEFAULT_ORIGIN, rankOf, type Sourced } from '../../project/origin.js';
import { type Login, looksLikeUrl, parseAddress } from '../upload/address.js';
import { type ConnectionSettings, variable } from '../upload/connection.js';
import { type DestinationRequest, type PypircSection, strongest } from '../upload/destination.js';

export const TOKEN_USER = '__token__';
export const PUBLIC_INDEXES: Readonly<Record<string, string>> = {
  pypi: 'https://upload.pypi.org/legacy/',
  testpypi: 'https://test.pypi.org/legacy/',
};

export interface IndexSettings {
  url: URL;
  login?: Login;
  connection: ConnectionSettings;
}

/** The index's name or URL. Of two equally strong sources, the URL wins. */
function chosenIndex({ given, host }: DestinationRequest): Sourced<string> & { isUrl: boolean } {
  const ranked = [
    { choice: given.repositoryUrl, isUrl: true },
    { choice: given.repository, isUrl: false },
  ].sort((a, b) => rankOf(b.choice?.origin ?? DEFAULT_ORIGIN) - rankOf(a.choice?.origin ?? DEFAULT_ORIGIN));
  const choice = strongest(
    ranked[0]?.choice,
    variable(host.env, 'TWINE_REPOSITORY_URL', 'TWINE_REPOSITORY'),
  ) ?? {
    value: 'pypi',
    origin: DEFAULT_ORIGIN,
  };
  const isUrl = choice === given.repositoryUrl || choice.origin.key === '$TWINE_REPOSITORY_URL';
  return { ...choice, isUrl: isUrl || looksLikeUrl(choice.value) };
}

export function indexSettings(request: DestinationRequest): IndexSettings {
  const { given, host } = request;
  const sections = request.pypirc();
  const names = [...new Set([...sections.keys(), ...Object.keys(PUBLIC_INDEXES)])];
  const urlOf = (name: string): Sourced<string> | undefined =>
    sections.get(name)?.repository ??
    (Object.hasOwn(PUBLIC_INDEXES, name)
      ? { value: `${PUBLIC_INDEXES[name]}`, origin: DEFAULT_ORIGIN }
      : undefined);
  const choice = chosenIndex(request);
  const place = choice.isUrl ? choice : urlOf(choice.value);
  if (!place) {
    const hint = `Give it a section with a 'repository' URL there, or use --repository-url. Known: ${names.filter(urlOf).join(', ')}.`;
    throw badValue(choice.origin, `.pypirc names no repository '${choice.value}'`, hint);
  }
  const { url, login: inUrl } = parseAddress(place);
  // A section's password goes only to that section's URL.
  const bare = (text = ''): string => text.replace(/\/+$/, '');
  const name = choice.isUrl
    ? names.find((each) => bare(urlOf(each)?.value) === bare(url.href))
    : choice.value;
  const section: PypircSection = name
    ? { ...sections.get('DEFAULT'), ...sections.get('server-login'), ...sections.get(name) }
    : {};

  const token = strongest(given.token, variable(host.env, 'PKGSETUP_TOKEN'));
  const password = strongest(given.password, variable(host.env, 'TWINE_PASSWORD'));
  const username = strongest(given.username, variable(host.env, 'TWINE_USERNAME'))?.value;
  const usesToken =
    token && (password?.origin.source !== 'command line' || token.origin.source === 'command line');
  const secret = usesToken
    ? token.value.trim()
    : (password?.value ?? (inUrl?.password || section.password?.value));
  const isToken = usesToken || (username === undefined && secret?.startsWith('pypi-'));
  const user = isToken ? TOKEN_USER : (username ?? (inUrl?.username || section.username?.value));
  return {
    url,
    ...((secret || user) && { login: { username: user ?? TOKEN_USER, password: secret ?? '' } }),
    connection: {
      caFile: strongest(given.cert, variable(host.env, 'TWINE_CERT')) ?? section.ca_cert,
      certFile: given.clientCert ?? section.client_cert,
    },
  };
}
