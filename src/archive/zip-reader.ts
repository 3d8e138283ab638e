import { pipeline, Readable } from 'node:stream';
import { crc32, createInflateRaw, inflateRawSync } from 'node:zlib';
import { errnoOf, PkgsetupError } from '../project/errors.js';
import { LONGEST_PATH, type Members, quoteName, WHOLE_MEMBER_SIZE } from './members.js';
import { readAt, type Spool } from './spool.js';

const END_SIGNATURE = Buffer.from('PK\x05\x06', 'latin1');
const [LOCAL, CENTRAL, END64, LOCATOR64] = [0x04034b50, 0x02014b50, 0x06064b50, 0x07064b50];
const [LOCAL_SIZE, CENTRAL_SIZE, END_SIZE, END64_SIZE, LOCATOR_SIZE] = [30, 46, 22, 56, 20];
const [STORED, DEFLATED] = [0, 8];
const [UNIX_FILE, UNIX_FOLDER, UNIX_LINK] = [0o100000, 0o040000, 0o120000];
const CHUNK_SIZE = 1 << 20;
/** A central record with the longest name, extra field and comment. */
const LARGEST_RECORD = CENTRAL_SIZE + 3 * 0xffff;
/** Node handles signals only between event-loop turns. */
const MEMBERS_BETWEEN_TURNS = 2048;

interface ZipMember {
  name: string;
  path: string;
  mode: number;
  method: number;
  crc: number;
  size: number;
  packedSize: number;
  offset: number;
}

/** Where the central directory is, and how many records it has. */
function findDirectory(descriptor: number, size: number, members: Members): { start: number; count: number } {
  const tailStart = Math.max(size - END_SIZE - 0xffff - LOCATOR_SIZE, 0);
  const tail = readAt(descriptor, tailStart, size - tailStart);
  const at = tail.lastIndexOf(END_SIGNATURE);
  if (at < 0 || at + END_SIZE > tail.length || at + END_SIZE + tail.readUInt16LE(at + 20) > tail.length)
    throw members.damaged('its directory is missing');
  if (at < LOCATOR_SIZE || tail.readUInt32LE(at - LOCATOR_SIZE) !== LOCATOR64)
    return { start: tail.readUInt32LE(at + 16), count: tail.readUInt16LE(at + 10) };
  const end = readAt(descriptor, Math.min(Number(tail.readBigUInt64LE(at - 12)), size), END64_SIZE);
  if (end.length < END64_SIZE || end.readUInt32LE(0) !== END64)
    throw members.damaged('its directory is missing');
  return { start: Math.min(Number(end.readBigUInt64LE(48)), size), count: Number(end.readBigUInt64LE(32)) };
}

/** Replaces the 32-bit numbers that overflowed with those of the zip64 field. */
function widen(member: ZipMember, extra: Buffer): void {
  let at = 0;
  while (at + 4 <= extra.length && extra.readUInt16LE(at) !== 1) at += 4 + extra.readUInt16LE(at + 2);
  for (const key of ['size', 'packedSize', 'offset'] as const) {
    if (member[key] !== 0xffffffff || at + 12 > extra.length) continue;
    member[key] = Number(extra.readBigUInt64LE(at + 4));
    at += 8;
  }
}

function parseRecord(record: Buffer, members: Members): ZipMember {
  const nameEnd = CENTRAL_SIZE + record.readUInt16LE(28);
  const name = record.toString('utf8', CENTRAL_SIZE, nameEnd);
  const member: ZipMember = {
    name,
    path: '',
    mode: record.readUInt16LE(40),
    method: record.readUInt16LE(10),
    crc: record.readUInt32LE(16),
    packedSize: record.readUInt32LE(20),
    size: record.readUInt32LE(24),
    offset: record.readUInt32LE(42),
  };
  if (record.readUInt16LE(30) > 0) widen(member, record.subarray(nameEnd, nameEnd + record.readUInt16LE(30)));
  // Some Windows programs separate folders with backslashes.
  const slashed = record[5] === 0 ? name.replaceAll('\\', '/') : name;
  const type = member.mode & 0o170000;
  if (![0, UNIX_FILE, UNIX_FOLDER, UNIX_LINK].includes(type))
    throw members.refuse(name, 'is a device or pipe');
  if (record.readUInt16LE(8) & 1) throw members.refuse(name, 'is encrypted');
  if (member.method !== STORED && member.method !== DEFLATED)
    throw members.refuse(name, `is compressed with method ${member.method}; only deflate is read`);
  const isFolder = slashed.endsWith('/') || type === UNIX_FOLDER;
  const path = members.admit(slashed, isFolder ? 'folder' : 'file', member.size);
  if (!isFolder) member.path = path;
  return member;
}

/** Every name and size is checked here, before any data is read. Folders are left out. */
function readDirectory(descriptor: number, start: number, count: number, members: Members): ZipMember[] {
  members.expectCount(count);
  const found: ZipMember[] = [];
  let [position, window] = [start, readAt(descriptor, start, CHUNK_SIZE)];
  for (let index = 0; index < count; index++) {
    const isRecord = window.length >= CENTRAL_SIZE && window.readUInt32LE(0) === CENTRAL;
    const length = isRecord
      ? CENTRAL_SIZE + window.readUInt16LE(28) + window.readUInt16LE(30) + window.readUInt16LE(32)
      : Number.POSITIVE_INFINITY;
    if (length > window.length) throw members.damaged('its directory is unreadable');
    const member = parseRecord(window, members);
    if (member.path) found.push(member);
    position += length;
    const runsLow = window.length > LARGEST_RECORD && window.length - length <= LARGEST_RECORD;
    window = runsLow ? readAt(descriptor, position, CHUNK_SIZE) : window.subarray(length);
  }
  if (window.length >= 4 && window.readUInt32LE(0) === CENTRAL)
    throw members.damaged('its directory has more entries than it says');
  return found.sort((a, b) => a.offset - b.offset);
}

/** Where a member's data starts, given its local header; undefined if that disagrees with the directory. */
function dataStart(header: Buffer, member: ZipMember): number | undefined {
  if (header.length < LOCAL_SIZE || header.readUInt32LE(0) !== LOCAL) return undefined;
  const nameEnd = LOCAL_SIZE + header.readUInt16LE(26);
  const isSame = header.toString('utf8', LOCAL_SIZE, nameEnd) === member.name;
  return isSame ? member.offset + nameEnd + header.readUInt16LE(28) : undefined;
}

function unpackWhole(packed: Buffer, { method, size, crc }: ZipMember): Buffer {
  const options = { chunkSize: Math.max(size + 1, 64), maxOutputLength: size + 1 };
  const data = method === STORED ? packed : inflateRawSync(packed, options);
  if (data.length !== size || crc32(data) !== crc) throw new RangeError('size or checksum');
  return data;
}

async function* unpackStream(descriptor: number, start: number, member: ZipMember): AsyncGenerator<Buffer> {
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
  for await (const chunk of member.method === STORED ? packed : inflate()) {
    size += chunk.length;
    if (size > member.size) break;
    crc = crc32(chunk, crc);
    yield chunk;
  }
  if (size !== member.size || crc !== member.crc) throw new RangeError('size or checksum');
}

/** Reads synchronously but for large members: a trip to the thread pool costs more than a small file does. */
export async function readZip(
  descriptor: number,
  size: number,
  members: Members,
  spool: Spool,
): Promise<void> {
  const directory = findDirectory(descriptor, size, members);
  const found = readDirectory(descriptor, directory.start, directory.count, members);
  for (const [index, member] of found.entries()) {
    const { name, path, mode, offset, packedSize } = member;
    const next = Math.min(found[index + 1]?.offset ?? size, directory.start);
    const start =
      offset < next ? dataStart(readAt(descriptor, offset, LOCAL_SIZE + name.length * 3), member) : undefined;
    if (start === undefined || start + packedSize > next)
      throw members.damaged(`${quoteName(name)} is not where the directory says, or overlaps another entry`);
    const isLink = (mode & 0o170000) === UNIX_LINK;
    const largest = Math.max(member.size, packedSize);
    if (isLink && largest > LONGEST_PATH) throw members.refuse(name, 'is a link without a usable target');
    try {
      const data =
        largest > WHOLE_MEMBER_SIZE ? undefined : unpackWhole(readAt(descriptor, start, packedSize), member);
      if (data && isLink) members.addLink(path, data.toString());
      else if (data) members.addFile(path, spool.keep(data), mode);
      else members.addFile(path, await spool.keepStream(unpackStream(descriptor, start, member)), mode);
    } catch (error) {
      if (error instanceof PkgsetupError || errnoOf(error)) throw error;
      throw members.damaged(`the data of ${quoteName(name)} does not match its size or checksum`);
    }
    if (index % MEMBERS_BETWEEN_TURNS === MEMBERS_BETWEEN_TURNS - 1) await new Promise(setImmediate);
  }
}
