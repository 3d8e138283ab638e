import { Header } from 'tar/header';
import { type Members, quoteName, WHOLE_MEMBER_SIZE } from './members.js';
import type { Spool } from './spool.js';

const BLOCK = 512;
const ZEROS = Buffer.alloc(BLOCK);
/** The extended headers before one entry. */
const LARGEST_EXTRA = 4 << 20;
/** The zeros that fill the last record, whose size the writer chooses. */
const LARGEST_PADDING = 64 << 20;
/** Reading all the entries that the limit allows takes seconds, so after this many the rest are counted first. */
const MANY_ENTRIES = 15_000;
const FILE_TYPES = ['File', 'OldFile', 'ContiguousFile'];
const LONG_NAME_TYPES: Record<string, string> = {
  NextFileHasLongPath: 'path',
  OldGnuLongPath: 'path',
  NextFileHasLongLinkpath: 'linkpath',
};
/** The label of `tar --label`, and the folders of `tar --incremental`, whose data lists their names. */
const NOTE_TYPES = ['TapeVolumeHeader', 'GNUDumpDir'];
const DEVICE_TYPES = ['CharacterDevice', 'BlockDevice', 'FIFO'];

/** Hands out a stream's bytes in the lengths that are asked for. */
class ByteSource {
  private rest: Buffer = Buffer.alloc(0);

  constructor(
    private readonly chunks: AsyncIterator<Buffer>,
    private readonly members: Members,
  ) {}

  /** At most `length` bytes; undefined at the end. */
  async some(length: number): Promise<Buffer | undefined> {
    while (this.rest.length === 0) {
      const { done, value } = await this.chunks.next();
      if (done) return undefined;
      this.rest = value;
    }
    const part = this.rest.subarray(0, length);
    this.rest = this.rest.subarray(part.length);
    return part;
  }

  async *stream(length: number): AsyncGenerator<Buffer> {
    for (let left = length; left > 0; ) {
      const part = await this.some(left);
      if (!part) throw this.members.damaged('it ends too early');
      left -= part.length;
      yield part;
    }
  }

  /** A copy, so that it keeps no chunk alive. */
  async take(length: number): Promise<Buffer> {
    const parts: Buffer[] = [];
    if (length > this.rest.length) for await (const part of this.stream(length)) parts.push(part);
    else {
      parts.push(this.rest.subarray(0, length));
      this.rest = this.rest.subarray(length);
    }
    return Buffer.concat(parts);
  }
}

/** Records of the form `LENGTH key=value\n`; a value may hold line ends. */
function paxFields(data: Buffer, members: Members): Map<string, string> {
  const fields = new Map<string, string>();
  for (let at = 0; at < data.length && data[at] !== 0; ) {
    const length = Number(/^\d+(?= )/.exec(data.toString('latin1', at, at + 12))?.[0]);
    const [, key, value = ''] = /^\d+ ([^=]*)=(.*)\n$/s.exec(data.toString('utf8', at, at + length)) ?? [];
    if (key === undefined) throw members.damaged('an extended header is unreadable');
    fields.set(key, value);
    at += length;
  }
  return fields;
}

/** Without `longPath`, a name that is cut after a slash at 100 bytes would be taken for a folder, of size 0. */
function parseHeader(block: Buffer, longPath?: string): Header | undefined {
  try {
    const header = new Header(block, 0, longPath === undefined ? undefined : { path: longPath });
    return header.cksumValid ? header : undefined;
  } catch {
    return undefined;
  }
}

export function isTarStart(block: Buffer): boolean {
  return (
    block.length >= BLOCK && (parseHeader(block) !== undefined || ZEROS.equals(block.subarray(0, BLOCK)))
  );
}

/** Reading to the very end lets the decompressor check its sum, and shows entries hidden after a zeroed header. */
async function expectEnd(source: ByteSource, members: Members): Promise<void> {
  let total = 0;
  for (let part = await source.some(BLOCK); part; part = await source.some(BLOCK)) {
    total += part.length;
    if (total > LARGEST_PADDING || !part.equals(ZEROS.subarray(0, part.length)))
      throw members.damaged('there is data after its end');
  }
}

/** `tar`'s own parser garbles a long name that a chunk's end cuts, and takes a cut between two entries for the end. */
export async function readTar(
  chunks: AsyncIterator<Buffer>,
  members: Members,
  spool: Spool,
  countAll: () => Promise<void>,
): Promise<void> {
  const source = new ByteSource(chunks, members);
  let extended = new Map<string, string>();
  let [extraSize, entries] = [0, 0];
  let last: string | undefined;
  for (let block = await source.take(BLOCK); !block.equals(ZEROS); block = await source.take(BLOCK)) {
    const header = parseHeader(block, extended.get('path'));
    const isExtension = header && (header.type in LONG_NAME_TYPES || header.type.endsWith('ExtendedHeader'));
    const size = Number((isExtension ? undefined : extended.get('size')) ?? header?.size ?? 0);
    if (!header || !Number.isSafeInteger(size) || size < 0)
      throw members.damaged(
        last ? `the header after ${quoteName(last)} is unreadable` : 'it holds no tar file',
      );
    const { type } = header;
    if (!isExtension && ++entries === MANY_ENTRIES) await countAll();
    if (isExtension) {
      extraSize += BLOCK + size;
      if (extraSize > LARGEST_EXTRA) throw members.damaged('an extended header is too large');
      members.expectBytes(BLOCK + size);
      const data = await source.take(size);
      const key = LONG_NAME_TYPES[type];
      if (key) extended.set(key, data.toString('utf8', 0, data.includes(0) ? data.indexOf(0) : size));
      else if (type !== 'GlobalExtendedHeader')
        for (const field of paxFields(data, members)) extended.set(...field);
    } else if (NOTE_TYPES.includes(type)) {
      const name = type === 'GNUDumpDir' ? (extended.get('path') ?? header.path ?? '') : '';
      members.admit(name, 'folder', size);
      for await (const _ of source.stream(size));
      [extended, extraSize] = [new Map(), 0];
    } else {
      last = extended.get('path') ?? header.path ?? '';
      const target = extended.get('linkpath') ?? header.linkpath ?? '';
      const isFolder = last.endsWith('/') || type === 'Directory';
      const isLink = type === 'SymbolicLink' || type === 'Link';
      if (DEVICE_TYPES.includes(type)) throw members.refuse(last, 'is a device or pipe');
      if (type === 'SparseFile' || [...extended.keys()].some((key) => key.startsWith('GNU.sparse.')))
        throw members.refuse(extended.get('GNU.sparse.name') ?? last, 'is a sparse file');
      if (type !== 'Directory' && !isLink && !FILE_TYPES.includes(type))
        throw members.refuse(last, 'is neither a file, a folder nor a link');
      if ((isFolder || isLink) && size > 0) throw members.refuse(last, 'is a folder or link with data');
      const path = members.admit(last, isFolder ? 'folder' : 'file', size);
      if (type === 'SymbolicLink') members.addLink(path, target);
      else if (type === 'Link') members.addCopy(path, target);
      else if (!isFolder) {
        const content =
          size > WHOLE_MEMBER_SIZE
            ? await spool.keepStream(source.stream(size))
            : spool.keep(await source.take(size));
        members.addFile(path, content, header.mode ?? 0);
      }
      [extended, extraSize] = [new Map(), 0];
    }
    await source.take((BLOCK - (size % BLOCK)) % BLOCK);
  }
  await expectEnd(source, members);
}
