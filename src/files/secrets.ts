import type { FileEntry } from './file-set.js';
import { nameOf } from './paths.js';

const SECRET_NAME =
  /^(\.env(\.(?!example$|sample$|template$|dist$).+)?|\.pypirc|\.npmrc|[._]netrc|\.git-credentials|id_(rsa|dsa|ecdsa|ed25519)|.+\.(p12|pfx|ppk|jks))$/i;
const MAY_HOLD_KEY = /\.(pem|key|asc)$|[-_](rsa|key)$/i;

/** Whether a file looks like credentials. A `.pem` counts only with a private key in it, not a certificate. */
export function looksSecret({ path, content }: FileEntry): boolean {
  const name = nameOf(path);
  if (SECRET_NAME.test(name)) return true;
  return MAY_HOLD_KEY.test(name) && !content.isLarge && content.bytes().includes('PRIVATE KEY');
}
