import { LONGEST_PATH, type Members, quoteName, WHOLE_MEMBER_SIZE } from './members.js';
import { readAt, type Spool } from './spool.js';
import { DataMismatch, DEFLATED, type Declared, STORED, unpackBatch, unpackStream } from './zip-data.js';

const END_SIGNATURE = Buffer.from('PK\x05\x06', 'latin1');
const [LOCAL, CENTRAL, END64, LOCATOR64] = [0x04034b50, 0x02014b50, 0x06064b50, 0x07064b50];
const [LOCAL_SIZE, CENTRAL_SIZE, END_SIZE, END64_SIZE, LOCATOR_SIZE] = [30, 46, 22, 56, 20];
const [UNIX_FILE, UNIX_FOLDER, UNIX_LINK] = [0o100000, 0o040000, 0o120000];
const CHUNK_SIZE = 1 << 20;
/** A central record with the longest name, extra field and comment. */
const LARGEST_RECORD = CENTRAL_SIZE + 3 * 0xffff;
const BATCHES_IN_FLIGHT = 3;

interface ZipMember extends Declared {
  name: string;
  path: string;
  mode: number;
  offset: number;
  /** Where the next member, or the directory, starts. */
  end: number;
}

/** Where the central directory is, and how many records it has. */
function findDirectory(descriptor: number, size: number, members: Members): { start: number; count: number } {
  const tailStart = Math.max(size - END_SIZE - 0xffff - LOCATOR_SIZE, 0);
  const tail = readAt(descriptor, tailStart, size - tailStart);
  const fits = (at: number): boolean =>
    at + END_SIZE <= tail.length && at + END_SIZE + tail.readUInt16LE(at + 20) <= tail.length;
  let at = tail.lastIndexOf(END_SIGNATURE);
  // The archive's comment may hold the signature too.
  while (at > 0 && !fits(at)) at = tail.lastIndexOf(END_SIGNATURE, at - 1);
  if (at < 0 || !fits(at)) throw members.damaged('its directory is missing');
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
    end: 0,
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
  if (type === UNIX_LINK && Math.max(member.size, member.packedSize) > LONGEST_PATH)
    throw members.refuse(name, 'is a link without a usable target');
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
  found.sort((a, b) => a.offset - b.offset);
  for (const [index, member] of found.entries())
    member.end = Math.min(found[index + 1]?.offset ?? start, start);
  return found;
}

/** Where a member's data starts in the file, given the bytes from its local header on. */
function dataStart(bytes: Buffer, member: ZipMember, members: Members): number {
  if (bytes.length >= LOCAL_SIZE && bytes.readUInt32LE(0) === LOCAL) {
    const nameEnd = LOCAL_SIZE + bytes.readUInt16LE(26);
    const start = member.offset + nameEnd + bytes.readUInt16LE(28);
    const isSame = bytes.toString('utf8', LOCAL_SIZE, nameEnd) === member.name;
    if (isSame && start + member.packedSize <= member.end) return start;
  }
  throw members.damaged(
    `${quoteName(member.name)} is not where the directory says, or overlaps another entry`,
  );
}

/** What reading a member whole would hold in memory. */
function weightOf({ size, offset, end }: ZipMember): number {
  return Math.max(size, end - offset);
}

/** Runs of neighbours that one read can take. A large member stands alone. */
function batchesOf(found: readonly ZipMember[]): ZipMember[][] {
  const batches: ZipMember[][] = [];
  let room = -1;
  for (const member of found) {
    if (weightOf(member) > room) {
      batches.push([]);
      room = CHUNK_SIZE;
    }
    batches.at(-1)?.push(member);
    room -= weightOf(member);
  }
  return batches;
}

/** yauzl makes a stream and several trips to the thread pool for each member, which takes eight times the CPU. */
export async function readZip(
  descriptor: number,
  size: number,
  members: Members,
  spool: Spool,
): Promise<void> {
  const directory = findDirectory(descriptor, size, members);
  const read = (start: number, end: number): Buffer =>
    readAt(descriptor, Math.min(start, size), Math.max(end - start, 0));
  const mismatch = ({ name }: ZipMember): Error =>
    members.damaged(`the data of ${quoteName(name)} does not match its size or checksum`);

  const addLarge = async (member: ZipMember): Promise<void> => {
    const start = dataStart(read(member.offset, member.offset + LARGEST_RECORD), member, members);
    try {
      members.addFile(
        member.path,
        await spool.keepStream(unpackStream(descriptor, start, member)),
        member.mode,
      );
    } catch (error) {
      throw error instanceof DataMismatch ? mismatch(member) : error;
    }
  };
  /** Starts unpacking, and gives the function that waits for the result and adds it. */
  const startBatch = (batch: readonly ZipMember[], from: number): (() => Promise<void>) => {
    const bytes = read(from, batch.at(-1)?.end ?? from);
    const unpacked = unpackBatch(
      batch.map((member) => {
        const start = dataStart(bytes.subarray(member.offset - from), member, members) - from;
        return { member, bytes: bytes.subarray(start, start + member.packedSize) };
      }),
    );
    return async () => {
      for (const [index, data] of (await unpacked).entries()) {
        const member = batch[index] as ZipMember;
        if (!data) throw mismatch(member);
        if ((member.mode & 0o170000) === UNIX_LINK) members.addLink(member.path, data.toString());
        else members.addFile(member.path, spool.keep(data), member.mode);
      }
    };
  };

  const found = readDirectory(descriptor, directory.start, directory.count, members);
  spool.expect(found.reduce((sum, member) => sum + member.size, 0));
  const pending: (() => Promise<void>)[] = [];
  for (const batch of batchesOf(found)) {
    const first = batch[0] as ZipMember;
    const isLarge = weightOf(first) > WHOLE_MEMBER_SIZE;
    pending.push(isLarge ? () => addLarge(first) : startBatch(batch, first.offset));
    if (pending.length >= BATCHES_IN_FLIGHT) await pending.shift()?.();
  }
  for (const finish of pending) await finish();
}
