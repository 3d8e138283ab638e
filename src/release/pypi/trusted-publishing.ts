import type { Host } from '../../host/host.js';
import { PkgsetupError } from '../../project/errors.js';
import { parseAddress, showUrl } from '../upload/address.js';
import { type Client, jsonBody, jsonOf } from '../upload/client.js';
import { variable } from '../upload/connection.js';

const HINT =
  'Add this workflow as a trusted publisher of the project on the index, or give a token in PKGSETUP_TOKEN.';

/** GitHub Actions hands out identity tokens on request; GitLab puts them in variables named for the audience. */
export function hasCiIdentity({ env }: Host): boolean {
  return Boolean(
    (env.ACTIONS_ID_TOKEN_REQUEST_URL && env.ACTIONS_ID_TOKEN_REQUEST_TOKEN) ||
      (env.GITLAB_CI && Object.keys(env).some((name) => name.endsWith('_ID_TOKEN'))),
  );
}

/** Trades the CI job's identity for a short-lived token of the index. A dry run gives undefined. */
export function mintToken(host: Host, client: Client, index: URL): Promise<string | undefined> {
  const audienceUrl = new URL('/_/oidc/audience', index);
  const mintUrl = new URL('/_/oidc/mint-token', index);
  const issuerSetting = variable(host.env, 'ACTIONS_ID_TOKEN_REQUEST_URL');
  const issuer = issuerSetting && parseAddress(issuerSetting).url;
  const urls = [audienceUrl, ...(issuer ? [issuer] : []), mintUrl];
  for (const url of urls) client.route(url, true);

  const ask = async (field: string, request: Parameters<Client['send']>[1]): Promise<string> => {
    const answer = await client.send('trusted publishing', request, true);
    if (!answer.ok) throw client.refusal('trusted publishing', request.url, answer, HINT);
    const value = jsonOf(answer)[field];
    if (typeof value === 'string') return value;
    throw new PkgsetupError('refused', `the answer of ${showUrl(request.url)} has no '${field}'`, {
      hint: HINT,
    });
  };
  const identityFor = async (audience: string): Promise<string> => {
    if (issuer) {
      issuer.searchParams.set('audience', audience);
      const authorization = client.secrets.bearer(host.env.ACTIONS_ID_TOKEN_REQUEST_TOKEN ?? '');
      return ask('value', { method: 'GET', url: issuer, headers: { authorization } });
    }
    const name = `${audience.toUpperCase().replace(/\W|^\d/g, '_')}_ID_TOKEN`;
    const token = host.env[name];
    if (token) return token;
    throw new PkgsetupError('no-credentials', `trusted publishing needs the variable ${name}`, {
      hint: "Declare it under the job's id_tokens.",
    });
  };
  return host.perform(
    urls.map((url) => ({ action: 'send', url: showUrl(url) })),
    async () => {
      const audience = await ask('audience', { method: 'GET', url: audienceUrl, headers: {} });
      const token = client.secrets.add(await identityFor(audience));
      return ask('token', { method: 'POST', url: mintUrl, headers: {}, body: jsonBody({ token }) });
    },
  );
}
