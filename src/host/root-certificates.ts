import { rootCertificates } from 'node:tls';

/** Mozilla's certificate authorities as Node has them, in PEM. The machine's own list may hold private ones. */
export function mozillaAuthorities(): string {
  return `${rootCertificates.join('\n')}\n`;
}
