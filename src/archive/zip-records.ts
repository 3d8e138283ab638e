import { ZipFile } from 'yazl';
import type { Sink } from '../host/system.js';

/*
 * yazl encodes the ZIP records here: local headers, the central directory and zip64. Its own data path is
 * not used: it writes data descriptors for streamed files, which PyPI refuses, takes no data that is already
 * compressed, and rescans its entry list for every file. This reaches below its documented interface, so
 * package.json pins its version and the bundle carries it.
 */

export interface ZipRecord {
  lastModFileTime: number;
  lastModFileDate: number;
  crcAndFileSizeKnown: boolean;
  crc32: number;
  uncompressedSize: number;
  compressedSize: number;
  /** 0 stores the data; anything else marks it as deflated. */
  compressionLevel: number;
  relativeOffsetOfLocalHeader: number;
  forceZip64Format: boolean;
  state: number;
  getLocalFileHeader(): Buffer;
}

interface RecordClass {
  new (name: string, isFolder: boolean, options: object): ZipRecord;
  FILE_DATA_DONE: number;
}

type OpenZipFile = ZipFile & { entries: ZipRecord[]; outputStreamCursor: number };

const Entry = ((): RecordClass => {
  const sample = new ZipFile() as OpenZipFile;
  sample.addEmptyDirectory('sample');
  return sample.entries[0]?.constructor as RecordClass;
})();

const EARLIEST = Date.UTC(1980, 0, 1);
const LATEST = Date.UTC(2107, 11, 31);

/** Makes records that all carry `time`, in UTC so that the time zone leaves no trace. */
export function recordMaker(time: number): (name: string, unixMode: number) => ZipRecord {
  const mtime = new Date(Math.min(Math.max(time * 1000, EARLIEST), LATEST));
  const date = ((mtime.getUTCFullYear() - 1980) << 9) | ((mtime.getUTCMonth() + 1) << 5) | mtime.getUTCDate();
  const clock = (mtime.getUTCHours() << 11) | (mtime.getUTCMinutes() << 5) | (mtime.getUTCSeconds() >> 1);
  return (name, mode) => {
    const record = new Entry(name, name.endsWith('/'), { mtime, mode, forceDosTimestamp: true });
    record.lastModFileDate = date;
    record.lastModFileTime = clock;
    record.crcAndFileSizeKnown = true;
    record.state = Entry.FILE_DATA_DONE;
    return record;
  };
}

/** yazl puts 64-bit sizes only in a data descriptor, so a huge file's local header gets its extra field here. */
export function localHeader(record: ZipRecord): Buffer {
  if (!record.forceZip64Format) return record.getLocalFileHeader();
  const masked: ZipRecord = Object.assign(Object.create(record), {
    compressedSize: 0xffffffff,
    uncompressedSize: 0xffffffff,
  });
  const header = masked.getLocalFileHeader();
  const extra = Buffer.alloc(20);
  extra.writeUInt16LE(1, 0);
  extra.writeUInt16LE(extra.length - 4, 2);
  extra.writeBigUInt64LE(BigInt(record.uncompressedSize), 4);
  extra.writeBigUInt64LE(BigInt(record.compressedSize), 12);
  header.writeUInt16LE(45, 4);
  header.writeUInt16LE(extra.length, 28);
  return Buffer.concat([header, extra]);
}

export async function writeCentralDirectory(sink: Sink, records: ZipRecord[]): Promise<void> {
  const zip = new ZipFile() as OpenZipFile;
  zip.entries = records;
  zip.outputStreamCursor = sink.position;
  zip.end();
  for await (const chunk of zip.outputStream) sink.write(chunk as Buffer);
}
