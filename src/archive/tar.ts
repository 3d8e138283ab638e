import { Header, type HeaderData } from 'tar/header';
import { Pax } from 'tar/pax';
import { EXECUTABLE_MODE, type FileEntry } from '../files/file-set.js';
import type { ArchiveOptions, ArchiveWriter, ByteStream, MaybeWait } from './writer.js';

const BLOCK = 512;
const ZEROS = Buffer.alloc(2 * BLOCK);

/** The blocks that stand before an entry's data. */
export type HeaderEncoder = (data: HeaderData) => Buffer;

/** ustar, with a pax header before it for what ustar can't hold. */
export const paxHeader: HeaderEncoder = (data) => {
  const block = Buffer.allocUnsafe(BLOCK).fill(0);
  if (!new Header(data).encode(block)) return block;
  const { path, linkpath, size, uname, gname, mtime } = data;
  return Buffer.concat([new Pax({ path, linkpath, size, uname, gname, mtime }).encode(), block]);
};

export class TarWriter implements ArchiveWriter {
  private readonly common: HeaderData;

  constructor(
    private readonly stream: ByteStream,
    { time, owner, group }: ArchiveOptions,
    private readonly encode: HeaderEncoder = paxHeader,
  ) {
    const mtime = new Date(time * 1000);
    this.common = { mtime, uid: owner?.id ?? 0, gid: group?.id ?? 0, uname: owner?.name, gname: group?.name };
  }

  addFolder(path: string): MaybeWait {
    return this.stream.write(this.header(`${path}/`, 'Directory', EXECUTABLE_MODE, 0));
  }

  addFile(entry: FileEntry, data?: Buffer): MaybeWait {
    if (entry.link !== undefined)
      return this.stream.write(this.header(entry.path, 'SymbolicLink', 0o777, 0, entry.link));
    const header = this.header(entry.path, 'File', entry.mode, entry.content.size);
    const padding = ZEROS.subarray(0, (BLOCK - (entry.content.size % BLOCK)) % BLOCK);
    if (data) return this.stream.write(Buffer.concat([header, data, padding]));
    return (async (): Promise<void> => {
      await this.stream.write(header);
      for (const chunk of entry.content.chunks()) await this.stream.write(chunk);
      await this.stream.write(padding);
    })();
  }

  async finish(): Promise<void> {
    await this.stream.write(ZEROS);
    await this.stream.end();
  }

  private header(
    path: string,
    type: HeaderData['type'],
    mode: number,
    size: number,
    linkpath?: string,
  ): Buffer {
    const { mtime, uid, gid, uname, gname } = this.common;
    return this.encode({ path, type, mode, size, linkpath, mtime, uid, gid, uname, gname });
  }
}
