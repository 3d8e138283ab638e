import { readAt } from '../files/read-at.js';
import { decompressedStart } from '../host/decompress.js';
import { limitOf } from '../project/limits.js';

/*
 * A walk of the sources can't wait, and needs one small member of an archive. So these read without promises,
 * unpack nothing else, and stop at the first answer. They are no check of an archive: src/archive/read.ts is.
 */

export interface Search {
  wants(name: string): boolean;
  /** Gets the start of a wanted member, and its time in seconds. Undefined goes on to the next. */
  judge(name: string, start: Buffer, time: number): boolean | undefined;
}

const CHUNK_SIZE = 1 << 16;
const LONGEST_START = 1 << 22;
const LARGEST_DIRECTORY = 1 << 27;
const ZIP64 = 0xffffffff;

export function* chunksAt(descriptor: number, position: number, length: number): Generator<Buffer> {
  for (let at = 0; at < length; at += CHUNK_SIZE)
    yield readAt(descriptor, position + at, Math.min(CHUNK_SIZE, length - at));
}

export function inflateStart(bytes: Buffer): Buffer {
  const { inflateRawSync, constants } = process.getBuiltinModule('node:zlib');
  return inflateRawSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH, maxOutputLength: LARGEST_DIRECTORY });
}

/** `chunks` are a tar archive, plain or in gzip. */
export function searchTar(chunks: Iterable<Buffer>, search: Search): boolean | undefined {
  // Loaded only here, since most runs meet no archive.
  const { Parser } = require('tar/parse') as typeof import('tar/parse');
  let [entriesLeft, bytesLeft] = [limitOf('entries').value, limitOf('unpackedSize').value];
  let answer: boolean | undefined;
  const parser = new Parser({
    filter: (name, { size }) => {
      bytesLeft -= size;
      if (--entriesLeft < 0 || bytesLeft < 0) answer ??= false;
      return answer === undefined && search.wants(name);
    },
    onReadEntry: (entry) => {
      const parts: Buffer[] = [];
      entry.on('end', () => {
        answer ??= search.judge(entry.path, Buffer.concat(parts), Number(entry.mtime) / 1000);
      });
      entry.on('data', (part) => entry.size - entry.remain <= LONGEST_START && parts.push(part));
    },
  });
  parser.on('error', () => {
    answer ??= false;
  });
  for (const chunk of chunks) {
    parser.write(chunk);
    if (answer !== undefined) break;
  }
  return answer;
}

/** For the formats that only a program unpacks. The metadata is nearly always near the start. */
export function searchPackedTar(programs: string[], path: string, search: Search): boolean | undefined {
  for (const length of [1 << 20, 1 << 30]) {
    const start = decompressedStart(programs, path, length);
    const answer = searchTar([start], search);
    if (answer !== undefined || start.length < length) return answer;
  }
  return undefined;
}

function zipDirectory(descriptor: number, size: number): Buffer {
  const tailSize = Math.min(size, CHUNK_SIZE + 64);
  const tail = readAt(descriptor, size - tailSize, tailSize);
  const end = tail.lastIndexOf('PK\x05\x06');
  let [length, position] = [tail.readUInt32LE(end + 12), tail.readUInt32LE(end + 16)];
  if (length === ZIP64 || position === ZIP64) {
    const record = readAt(descriptor, Number(tail.readBigUInt64LE(end - 12)), 56);
    [length, position] = [Number(record.readBigUInt64LE(40)), Number(record.readBigUInt64LE(48))];
  }
  return readAt(descriptor, position, Math.min(length, size, LARGEST_DIRECTORY));
}

/** The size, packed size and position of a member. Those that overflow are in its zip64 field, in that order. */
function zipPlace(record: Buffer, extra: Buffer): number[] {
  let at = 0;
  while (at < extra.length && extra.readUInt16LE(at) !== 1) at += 4 + extra.readUInt16LE(at + 2);
  let wide = 0;
  return [24, 20, 42]
    .map((offset) => record.readUInt32LE(offset))
    .map((value) => (value === ZIP64 ? Number(extra.readBigUInt64LE(at + 4 + 8 * wide++)) : value));
}

function zipTime(dos: number): number {
  const day = Date.UTC(1980 + (dos >>> 25), ((dos >>> 21) & 15) - 1, (dos >>> 16) & 31) / 1000;
  return day + ((dos >>> 11) & 31) * 3600 + ((dos >>> 5) & 63) * 60 + (dos & 31) * 2;
}

export function searchZip(descriptor: number, size: number, search: Search): boolean | undefined {
  const directory = zipDirectory(descriptor, size);
  for (let at = 0; at < directory.length; ) {
    const nameEnd = at + 46 + directory.readUInt16LE(at + 28);
    const extraEnd = nameEnd + directory.readUInt16LE(at + 30);
    const name = directory.toString('utf8', at + 46, nameEnd);
    if (search.wants(name)) {
      const [, packed = 0, position = 0] = zipPlace(
        directory.subarray(at),
        directory.subarray(nameEnd, extraEnd),
      );
      const header = readAt(descriptor, position, 30);
      const dataAt = position + 30 + header.readUInt16LE(26) + header.readUInt16LE(28);
      const data = readAt(descriptor, dataAt, Math.min(packed, LONGEST_START));
      const start = directory.readUInt16LE(at + 10) === 0 ? data : inflateStart(data);
      const answer = search.judge(name, start, zipTime(directory.readUInt32LE(at + 12)));
      if (answer !== undefined) return answer;
    }
    at = extraEnd + directory.readUInt16LE(at + 32);
  }
  return undefined;
}
