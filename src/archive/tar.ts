import { Header, type HeaderData } from 'tar/header';
import { Pax } from 'tar/pax';
import type { Content } from '../files/content.js';
import { EXECUTABLE_MODE, type FileEntry } from '../files/file-set.js';
import type { ArchiveOptions, ArchiveWriter, ByteStream, MaybeWait } from './writer.js';

const BLOCK = 512;
const ZEROS = Buffer.alloc(2 * BLOCK);

/** The blocks that stand before an entry's data. */
export type HeaderEncoder = (data: HeaderData) => Buffer;

/** ustar, with a pax header before it for what ustar can't hold. */
const paxHeader: HeaderEncoder = (data) => {
  const block = Buffer.alloc(BLOCK);
  if (!new Header(data).encode(block)) return block;
  const { path, linkpath, size, uname, gname, mtime } = data;
  return Buffer.concat([new Pax({ path, linkpath, size, uname, gname, mtime }).encode(), block]);
};

const SHORT_ASCII_NAME = /^[ -~]{1,99}$/;
const [SIZE_FIELD, CHECKSUM_FIELD] = [124, 148];

/** Writes a number into an octal field, and returns by how much that raises the sum of its bytes. */
function putOctal(block: Buffer, offset: number, digits: number, value: number): number {
  let added = 0;
  for (let at = offset + digits - 1, rest = value; at >= offset; at--, rest >>>= 3) {
    added += 48 + (rest & 7) - (block[at] as number);
    block[at] = 48 + (rest & 7);
  }
  return added;
}

/**
 * Most headers differ only in a short name and a size. Patching those into one encoded header gives the
 * same bytes in a tenth of the time. Each result is valid until the next call.
 */
function headerStamp(blank: Buffer): (name: string, size: number) => Buffer {
  const block = Buffer.from(blank)
    .fill(0, 0, 100)
    .fill(' ', CHECKSUM_FIELD, CHECKSUM_FIELD + 8);
  let sumWithoutName = block.reduce((sum, byte) => sum + byte, 0);
  blank.copy(block, CHECKSUM_FIELD, CHECKSUM_FIELD, CHECKSUM_FIELD + 8);
  const sizeDigits = blank[SIZE_FIELD + 10] === 48 ? 11 : 10;
  return (name, size) => {
    sumWithoutName += putOctal(block, SIZE_FIELD, sizeDigits, size);
    let sum = sumWithoutName;
    for (let at = 0; at < 100; at++) {
      const byte = at < name.length ? name.charCodeAt(at) : 0;
      block[at] = byte;
      sum += byte;
    }
    putOctal(block, CHECKSUM_FIELD, 6, sum);
    return block;
  };
}

export class TarWriter implements ArchiveWriter {
  private readonly common: HeaderData;
  private readonly stamps = new Map<string, ReturnType<typeof headerStamp> | undefined>();

  constructor(
    private readonly stream: ByteStream,
    { time, owner, group }: ArchiveOptions,
    private readonly encode: HeaderEncoder = paxHeader,
  ) {
    const mtime = new Date(time * 1000);
    this.common = { mtime, uid: owner?.id ?? 0, gid: group?.id ?? 0, uname: owner?.name, gname: group?.name };
  }

  addFolder(path: string): MaybeWait {
    this.writeHeader(`${path}/`, 'Directory', EXECUTABLE_MODE, 0);
    return this.stream.room();
  }

  addFile({ path, link, mode, content }: FileEntry, data?: Buffer): MaybeWait {
    if (link !== undefined) {
      this.stream.write(
        this.encode({ ...this.common, path, type: 'SymbolicLink', mode: 0o777, size: 0, linkpath: link }),
      );
      return this.stream.room();
    }
    this.writeHeader(path, 'File', mode, content.size);
    if (!data) return this.addChunks(content);
    this.stream.write(data);
    return this.pad(data.length);
  }

  async finish(): Promise<void> {
    this.stream.write(ZEROS);
    await this.stream.end();
  }

  private async addChunks(content: Content): Promise<void> {
    for (const chunk of content.chunks()) {
      this.stream.write(chunk);
      await this.stream.room();
    }
    await this.pad(content.size);
  }

  private pad(size: number): MaybeWait {
    if (size % BLOCK > 0) this.stream.write(ZEROS.subarray(0, BLOCK - (size % BLOCK)));
    return this.stream.room();
  }

  private writeHeader(path: string, type: 'File' | 'Directory', mode: number, size: number): void {
    const kind = type + mode;
    if (!this.stamps.has(kind)) {
      const blank = this.encode({ ...this.common, path: 'blank', type, mode, size: 0 });
      this.stamps.set(kind, blank.length === BLOCK ? headerStamp(blank) : undefined);
    }
    const stamp = size < 2 ** 30 && SHORT_ASCII_NAME.test(path) ? this.stamps.get(kind) : undefined;
    this.stream.write(stamp ? stamp(path, size) : this.encode({ ...this.common, path, type, mode, size }));
  }
}
