import { crc32 } from 'node:zlib';
import { EXECUTABLE_MODE, type FileEntry } from '../files/file-set.js';
import type { Sink } from '../host/system.js';
import { BlockDeflater, deflateInPool } from './deflate.js';
import { smallFileDeflater } from './small-deflate.js';
import type { ArchiveOptions, ArchiveWriter, MaybeWait } from './writer.js';
import { localHeader, recordMaker, writeCentralDirectory, type ZipRecord } from './zip-records.js';

const DEFAULT_LEVEL = 6;
const UNIX_FILE = 0o100000;
const UNIX_FOLDER = 0o040000;
const UNIX_LINK = 0o120777;
/** Below this size, the trip to the thread pool costs more than compressing on the spot. */
const POOL_THRESHOLD = 32768;
const QUEUE_BYTES = 4 << 20;
/** Deflate can grow its input a little, so 64-bit sizes start short of 4 GiB. */
const ZIP64_THRESHOLD = 0xf0000000;

interface Queued {
  record: ZipRecord;
  body: Buffer | Promise<Buffer>;
}

/** Writes sizes in each local header and never a data descriptor, with bounded memory. */
export class ZipWriter implements ArchiveWriter {
  private readonly records: ZipRecord[] = [];
  private readonly newRecord: ReturnType<typeof recordMaker>;
  private readonly level: number;
  private readonly deflateSmall: (data: Buffer) => Buffer;
  private readonly queue: Queued[] = [];
  private queuedBytes = 0;

  constructor(
    private readonly sink: Sink,
    options: ArchiveOptions,
  ) {
    this.newRecord = recordMaker(options.time);
    this.level = options.level ?? DEFAULT_LEVEL;
    this.deflateSmall = smallFileDeflater(this.level);
  }

  addFolder(path: string): MaybeWait {
    return this.enqueue(this.newRecord(`${path}/`, UNIX_FOLDER | EXECUTABLE_MODE), Buffer.alloc(0), 0);
  }

  addFile(entry: FileEntry, data?: Buffer): MaybeWait {
    if (entry.link !== undefined)
      return this.enqueue(this.newRecord(entry.path, UNIX_LINK), Buffer.from(entry.link), 0);
    const record = this.newRecord(entry.path, UNIX_FILE | entry.mode);
    return data ? this.enqueue(record, data, data.length === 0 ? 0 : this.level) : this.stream(record, entry);
  }

  async finish(): Promise<void> {
    await this.drain(0);
    await writeCentralDirectory(this.sink, this.records);
  }

  private enqueue(record: ZipRecord, data: Buffer, level: number): MaybeWait {
    record.crc32 = crc32(data);
    record.uncompressedSize = data.length;
    record.compressionLevel = level;
    let body: Queued['body'];
    if (level === 0) body = data;
    else if (data.length < POOL_THRESHOLD) body = this.deflateSmall(data);
    else body = deflateInPool(Buffer.from(data), { level });
    this.queue.push({ record, body });
    this.queuedBytes += weightOf(record);
    return this.queuedBytes > QUEUE_BYTES ? this.drain(QUEUE_BYTES / 2) : undefined;
  }

  private async drain(keepBytes: number): Promise<void> {
    const parts: Buffer[] = [];
    let position = this.sink.position;
    let taken = 0;
    while (this.queuedBytes > keepBytes) {
      const { record, body } = this.queue[taken++] as Queued;
      const data = body instanceof Promise ? await body : body;
      record.compressedSize = data.length;
      record.relativeOffsetOfLocalHeader = position;
      const header = localHeader(record);
      parts.push(header, data);
      position += header.length + data.length;
      this.records.push(record);
      this.queuedBytes -= weightOf(record);
    }
    this.queue.splice(0, taken);
    this.sink.write(Buffer.concat(parts));
  }

  /** The sizes of a large file are known only afterwards, so its header is written twice. */
  private async stream(record: ZipRecord, entry: FileEntry): Promise<void> {
    await this.drain(0);
    record.relativeOffsetOfLocalHeader = this.sink.position;
    record.forceZip64Format = entry.content.size >= ZIP64_THRESHOLD;
    record.crc32 = record.compressedSize = record.uncompressedSize = 0;
    this.sink.write(localHeader(record));
    const start = this.sink.position;
    const deflater = new BlockDeflater(this.sink, this.level);
    for (const chunk of entry.content.chunks()) {
      deflater.write(chunk);
      await deflater.room();
    }
    await deflater.end();
    record.crc32 = deflater.crc;
    record.uncompressedSize = deflater.size;
    record.compressedSize = this.sink.position - start;
    this.sink.patch(record.relativeOffsetOfLocalHeader, localHeader(record));
    this.records.push(record);
  }
}

/** A queued file holds more memory than its bytes: its record, at least. */
function weightOf(record: ZipRecord): number {
  return record.uncompressedSize + 512;
}
