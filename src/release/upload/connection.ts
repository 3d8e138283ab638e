import { resolve } from 'node:path';
import { expandHome } from '../../files/home.js';
import { readText } from '../../files/text.js';
import type { Host } from '../../host/host.js';
import type { Environment } from '../../host/process.js';
import { badValue, type Sourced } from '../../project/origin.js';
import { type Address, parseAddress } from './address.js';

const CA_VARIABLES = ['REQUESTS_CA_BUNDLE', 'CURL_CA_BUNDLE', 'SSL_CERT_FILE'];

/** What a registry's own configuration says; it beats the usual variables. */
export interface ConnectionSettings {
  proxy?: Sourced<string>;
  noProxy?: string;
  caFile?: Sourced<string>;
  /** PEM texts. */
  ca?: string[];
  certFile?: Sourced<string>;
  keyFile?: Sourced<string>;
}

/** The first of the variables that has a value. */
export function variable(env: Environment, ...names: string[]): Sourced<string> | undefined {
  const name = names.find((candidate) => env[candidate]);
  return name ? { value: env[name] as string, origin: { source: 'personal', key: `$${name}` } } : undefined;
}

function isInNetwork(host: string, network: string): boolean {
  const [, base, bits] = /^([\d.]+)\/(\d+)$/.exec(network) ?? [];
  const prefix = (address: string): number =>
    Math.floor(
      address.split('.').reduce((sum, part) => sum * 256 + Number(part), 0) / 2 ** (32 - Number(bits)),
    );
  return base !== undefined && prefix(host) === prefix(base);
}

export function bypassesProxy(url: URL, noProxy: string): boolean {
  const port = url.port || (url.protocol === 'https:' ? '443' : '80');
  return noProxy
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean)
    .some((entry) => {
      const name = entry.replace(/^\*?\./, '');
      const fits = (own: string): boolean => own === name || own === `[${name}]` || own.endsWith(`.${name}`);
      return (
        entry === '*' ||
        [url.hostname, `${url.hostname}:${port}`].some(fits) ||
        isInNetwork(url.hostname, entry)
      );
    });
}

export function proxyFor(url: URL, env: Environment, settings: ConnectionSettings): Address | undefined {
  const names = [`${url.protocol.slice(0, -1)}_proxy`, 'all_proxy'].flatMap((name) => [
    name,
    name.toUpperCase(),
  ]);
  const proxy = settings.proxy ?? variable(env, ...names);
  if (!proxy || bypassesProxy(url, `${settings.noProxy ?? ''},${env.no_proxy || env.NO_PROXY || ''}`))
    return undefined;
  return parseAddress({
    ...proxy,
    value: proxy.value.includes('://') ? proxy.value : `http://${proxy.value}`,
  });
}

/** The PEM texts for a TLS connection. As in curl and pip, a named bundle replaces the built-in authorities. */
export function tlsFiles(
  host: Host,
  settings: ConnectionSettings,
): { ca?: string[]; cert?: string; key?: string } {
  const read = (file: Sourced<string> | undefined): string[] => {
    if (!file) return [];
    const text = readText(resolve(host.cwd, expandHome(file.value, host.home)));
    if (text?.includes('-----BEGIN')) return [text];
    const problem = text === undefined ? 'does not exist' : 'is not in PEM format';
    throw badValue(file.origin, `the certificate file '${file.value}' ${problem}`, 'Name a PEM file.');
  };
  const ca =
    settings.ca && !settings.caFile
      ? settings.ca
      : read(settings.caFile ?? variable(host.env, ...CA_VARIABLES));
  const extra = host.env.NODE_EXTRA_CA_CERTS && readText(host.env.NODE_EXTRA_CA_CERTS);
  const [cert] = read(settings.certFile);
  return {
    ...(ca.length > 0 && { ca: extra ? [...ca, extra] : ca }),
    ...(cert && { cert, key: read(settings.keyFile)[0] ?? cert }),
  };
}
