import { unescape as decode } from 'node:querystring';
import { badValue, type Sourced } from '../../project/origin.js';

export interface Login {
  username: string;
  password: string;
}

/** A URL, with the credentials that stood in it taken out. */
export interface Address {
  url: URL;
  login?: Login;
}

export function looksLikeUrl(text: string): boolean {
  return text.includes('://');
}

/** An error never repeats the text, which may hold a password. */
export function parseAddress({ value, origin }: Sourced<string>): Address {
  const url = URL.canParse(value) ? new URL(value) : undefined;
  if (
    !url ||
    !/^https?:$/.test(url.protocol) ||
    /[?#].*@|:\d*\/.*[^/]@/.test(value.replace(/^\w+:\/\//, ''))
  ) {
    const hint =
      "Write it like https://example.org/path/, with any '/', '?' or '#' in a password percent-encoded.";
    throw badValue(origin, 'this is not an http or https URL', hint);
  }
  const [username, password] = [decode(url.username), decode(url.password)];
  Object.assign(url, { username: '', password: '', hash: '' });
  return { url, ...((username || password) && { login: { username, password } }) };
}

/** Without the query, where some servers take a token. */
export function showUrl(url: URL): string {
  return url.origin + url.pathname;
}

export function isLoopback({ hostname }: URL): boolean {
  return hostname === 'localhost' || hostname === '[::1]' || /^127(\.\d+){3}$/.test(hostname);
}
