import { createHash } from 'node:crypto';
import { quoteName } from '../../archive/members.js';
import type { Content } from '../../files/content.js';
import type { FileSet } from '../../files/file-set.js';
import { PkgsetupError } from '../../project/errors.js';
import { someOf } from '../../project/words.js';
import { parseRows } from './record.js';

/** The format forbids MD5 and SHA-1. */
const ALGORITHMS = /^(sha(256|384|512)|sha3_(256|384|512))$/;
const UNHASHED = ['RECORD', 'RECORD.jws', 'RECORD.p7s'];

/** Some tools leave out the quotes round a path with a comma. */
function recordRows(text: string): Map<string, { hash: string; size: string }> {
  return new Map(
    parseRows(text).map((row) => {
      const [hash = '', size = ''] = row.splice(Math.max(row.length - 2, 1));
      return [row.join(','), { hash, size: size.trim() }];
    }),
  );
}

function digestOf(content: Content, algorithm: string): Buffer {
  if (algorithm === 'sha256') return content.sha256();
  const hash = createHash(algorithm.replace('_', '-'));
  for (const chunk of content.chunks()) hash.update(chunk);
  return hash.digest();
}

function faultOf(content: Content, { hash, size }: { hash: string; size: string }): string | undefined {
  const [algorithm = '', written = ''] = hash.split('=');
  if (!ALGORITHMS.test(algorithm)) return 'has no SHA-256 or stronger hash in RECORD';
  const digest = digestOf(content, algorithm);
  // Node's decoder takes both alphabets of base64; a few build tools write hex.
  if (!digest.equals(Buffer.from(written, 'base64url')) && digest.toString('hex') !== written)
    return 'does not match its hash in RECORD';
  return size === '' || Number(size) === content.size ? undefined : 'does not match its size in RECORD';
}

/** Every file must be in RECORD with its hash, and every hashed row of RECORD must be a file. */
export function checkWheelHashes(files: FileSet, infoFolder: string, record: string, fileName: string): void {
  const rows = recordRows(record);
  const unhashed = UNHASHED.map((name) => `${infoFolder}/${name}`);
  const faults: string[] = [];
  for (const { path, content } of files) {
    const spelling = [path, path.replaceAll('/', '\\'), `./${path}`].find((name) => rows.has(name)) ?? path;
    const row = rows.get(spelling);
    rows.delete(spelling);
    const fault = unhashed.includes(path)
      ? undefined
      : row
        ? faultOf(content, row)
        : 'is not listed in RECORD';
    if (fault) faults.push(`${quoteName(path)} ${fault}`);
  }
  for (const [path, { hash }] of rows) {
    if (hash && !path.endsWith('/')) faults.push(`${quoteName(path)} is in RECORD, but not in the wheel`);
  }
  if (faults.length === 0) return;
  throw new PkgsetupError('wheel-hash', someOf(faults), {
    file: fileName,
    hint: 'The wheel was changed after it was built. Download or build it again.',
  });
}
