import { createHash } from 'node:crypto';
import type { Content } from '../../files/content.js';

export function digestOf(content: Content, algorithm: string, encoding: 'hex' | 'base64'): string {
  const hash = createHash(algorithm);
  for (const chunk of content.chunks()) hash.update(chunk);
  return hash.digest(encoding);
}
