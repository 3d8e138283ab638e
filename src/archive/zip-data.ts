import { pipeline, Readable } from 'node:stream';
import { crc32, createInflateRaw, gunzip, inflateRawSync } from 'node:zlib';
import { errnoOf } from '../project/errors.js';
import { readAt } from './spool.js';

export const [STORED, DEFLATED] = [0, 8];
const CHUNK_SIZE = 1 << 20;
const GZIP_HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff);
const GZIP_TRAILER_SIZE = 8;

/** What the directory says of a member's data. */
export interface Declared {
  method: number;
  crc: number;
  size: number;
  packedSize: number;
}

export interface Packed {
  member: Declared;
  bytes: Buffer;
}

/** Data that does not inflate to the declared size and checksum. */
export class DataMismatch extends Error {}

function inflateOne({ member, bytes }: Packed): Buffer | undefined {
  try {
    return inflateRawSync(bytes, {
      chunkSize: Math.max(member.size + 1, 64),
      maxOutputLength: member.size + 1,
    });
  } catch {
    return undefined;
  }
}

/** Setting zlib up costs more than a small file does, so these go to the thread pool as the parts of one gzip file. */
function inflateTogether(batch: readonly Packed[]): Promise<Buffer | undefined> {
  const wrapping = GZIP_HEADER.length + GZIP_TRAILER_SIZE;
  const input = Buffer.allocUnsafe(batch.reduce((sum, { bytes }) => sum + bytes.length + wrapping, 0));
  let [at, total] = [0, 0];
  for (const { member, bytes } of batch) {
    input.set(GZIP_HEADER, at);
    input.set(bytes, at + GZIP_HEADER.length);
    at += bytes.length + wrapping;
    input.writeUInt32LE(member.crc, at - 8);
    input.writeUInt32LE(member.size, at - 4);
    total += member.size;
  }
  return new Promise((resolve) => {
    gunzip(input, { chunkSize: Math.max(total + 1, 64), maxOutputLength: total + 1 }, (error, output) =>
      resolve(!error && output.length === total ? output : undefined),
    );
  });
}

/** The data of each member, or undefined for one that is damaged. */
export async function unpackBatch(batch: readonly Packed[]): Promise<(Buffer | undefined)[]> {
  const joined = await inflateTogether(batch.filter(({ member }) => member.method === DEFLATED));
  let at = 0;
  return batch.map((packed) => {
    const { method, size, crc } = packed.member;
    if (method === DEFLATED) at += size;
    // A stored member is copied, so that it does not keep the whole batch's input alive.
    const data =
      method === STORED ? Buffer.from(packed.bytes) : (joined?.subarray(at - size, at) ?? inflateOne(packed));
    return data?.length === size && crc32(data) === crc ? data : undefined;
  });
}

export async function* unpackStream(
  descriptor: number,
  start: number,
  member: Declared,
): AsyncGenerator<Buffer> {
  const packed = (function* (): Generator<Buffer> {
    for (let at = 0; at < member.packedSize; at += CHUNK_SIZE)
      yield readAt(descriptor, start + at, Math.min(CHUNK_SIZE, member.packedSize - at));
  })();
  const inflate = (): Readable =>
    pipeline(
      Readable.from(packed, { objectMode: false }),
      createInflateRaw({ chunkSize: CHUNK_SIZE }),
      () => {},
    );
  let [size, crc] = [0, 0];
  try {
    for await (const chunk of member.method === STORED ? packed : inflate()) {
      size += chunk.length;
      if (size > member.size) break;
      crc = crc32(chunk, crc);
      yield chunk;
    }
  } catch (error) {
    throw errnoOf(error) ? error : new DataMismatch();
  }
  if (size !== member.size || crc !== member.crc) throw new DataMismatch();
}
