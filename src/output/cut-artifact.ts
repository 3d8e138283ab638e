import { closeSync, openSync } from 'node:fs';
import { statOf } from '../files/listings.js';
import { readAt } from '../files/read-at.js';
import { isSameName } from './artifact-metadata.js';

const LARGEST_UNPACKED = 1 << 28;
const LONGEST_ZIP_END = (1 << 16) + 22;
/** bzip2's last mark, which need not start at a whole byte. */
const BZIP2_END = (0x177245385090).toString(2).padStart(48, '0');

/** Gives the last `length` bytes of a file. */
type Tail = (length: number) => Buffer;

function lacksGzipEnd(tail: Tail): boolean {
  const { gunzipSync } = process.getBuiltinModule('node:zlib');
  try {
    gunzipSync(tail(LARGEST_UNPACKED), { maxOutputLength: LARGEST_UNPACKED });
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'Z_BUF_ERROR';
  }
}

function lacksZipEnd(tail: Tail): boolean {
  return !tail(LONGEST_ZIP_END).subarray(0, -18).includes('PK\x05\x06');
}

function lacksBzip2End(tail: Tail): boolean {
  return ![...tail(11)]
    .map((byte) => byte.toString(2).padStart(8, '0'))
    .join('')
    .includes(BZIP2_END);
}

function lacksDebData(tail: Tail): boolean {
  const bytes = tail(LARGEST_UNPACKED);
  const at = bytes.indexOf('data.tar');
  return at < 0 || !(at + 60 + Number(bytes.toString('latin1', at + 48, at + 58)) <= bytes.length);
}

const FORMATS: { mark: string; at?: number; lacksEnd(tail: Tail): boolean }[] = [
  { mark: '\x1f\x8b', lacksEnd: lacksGzipEnd },
  { mark: 'PK\x03\x04', lacksEnd: lacksZipEnd },
  { mark: '!<arch>\ndebian-binary', lacksEnd: lacksDebData },
  { mark: 'BZh', lacksEnd: lacksBzip2End },
  { mark: '\xfd7zXZ', lacksEnd: (tail) => !tail(8).includes('YZ') },
  { mark: 'ustar', at: 257, lacksEnd: (tail) => tail(1024).some((byte) => byte !== 0) },
];

/** Whether a file's name is the project's, followed by a version. */
export function isNamedAfter(project: string, name: string): boolean {
  const isDeb = name.endsWith('.deb');
  const names = isDeb ? [project, `python3-${project}`, `node-${project}`] : [project];
  const stems = [...name.matchAll(isDeb ? /_\d/g : /-\d/g)].map(({ index }) => name.slice(0, index));
  return stems.some((stem) => names.some((each) => isSameName(each, stem)));
}

/** Whether a file is empty, or starts as an archive and breaks off: what a full disk or a killed tool leaves. */
export function isCutArchive(path: string): boolean {
  const stats = statOf(path);
  if (!stats?.isFile()) return false;
  const { size } = stats;
  if (size > LARGEST_UNPACKED) return false;
  let descriptor: number;
  try {
    descriptor = openSync(path, 'r');
  } catch {
    return false;
  }
  try {
    const start = readAt(descriptor, 0, Math.min(size, 512)).toString('latin1');
    if (FORMATS.some(({ mark, at }) => !at && mark.startsWith(start))) return true;
    const tail: Tail = (length) => readAt(descriptor, Math.max(0, size - length), Math.min(size, length));
    return FORMATS.find(({ mark, at }) => start.startsWith(mark, at))?.lacksEnd(tail) ?? false;
  } finally {
    closeSync(descriptor);
  }
}
