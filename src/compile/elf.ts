import type { FileEntry } from '../files/file-set.js';
import { errnoOf } from '../project/errors.js';

export interface ElfHeader {
  machine: number;
  is64Bit: boolean;
  isBigEndian: boolean;
}

export interface ElfFile extends ElfHeader {
  soname?: string;
  /** The shared libraries that it loads, in their order. */
  libraries: string[];
  /** The folders in which it asks the loader to look for them. */
  searchPath: string[];
  /** The symbol versions that it asks of some of them. */
  versions: Map<string, string[]>;
}

const HEADER_SIZE = 52;
export const [SEGMENT_LOAD, SEGMENT_DYNAMIC] = [1, 2];
const [TAG_END, TAG_NEEDED, TAG_SONAME, TAG_VERSION_NEEDS] = [0, 1, 14, 0x6ffffffe];
export const [TAG_STRINGS, TAG_RPATH, TAG_RUNPATH] = [5, 15, 29];
/** Most files of a package have one of these endings, and need not be opened. */
const NEVER_COMPILED =
  /\.(pyi?|[cm]?[jt]sx?|json|map|md|rst|txt|html?|css|[pm]o|svg|png|gif|jpe?g|ya?ml|[ch])$/;

/** Undefined unless `head` is the start of an ELF file. */
export function elfHeader(head: Buffer): ElfHeader | undefined {
  if (head.length < HEADER_SIZE || head.toString('latin1', 0, 4) !== '\x7fELF') return undefined;
  const isBigEndian = head[5] === 2;
  return {
    machine: isBigEndian ? head.readUInt16BE(18) : head.readUInt16LE(18),
    is64Bit: head[4] === 2,
    isBigEndian,
  };
}

export interface Segment {
  type: number;
  /** Where its row of the table is. */
  row: number;
  start: number;
  address: number;
  size: number;
  memorySize: number;
}

export interface ElfLayout {
  u16(at: number): number;
  u32(at: number): number;
  word(at: number): number;
  segments: Segment[];
  tags: { tag: number; value: number }[];
  /** Where in the file the table lies that a tag points to. */
  tableAt(tag: number): number | undefined;
}

/** Reads the segments, as the loader does: a stripped file may have no table of sections. */
export function readLayout(bytes: Buffer, { is64Bit, isBigEndian }: ElfHeader): ElfLayout {
  const wordSize = is64Bit ? 8 : 4;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const u16 = (at: number): number => view.getUint16(at, !isBigEndian);
  const u32 = (at: number): number => view.getUint32(at, !isBigEndian);
  const word = (at: number): number => (is64Bit ? Number(view.getBigUint64(at, !isBigEndian)) : u32(at));
  const [table, rowSize, rows] = [word(24 + wordSize), u16(30 + 3 * wordSize), u16(32 + 3 * wordSize)];
  const segments = Array.from({ length: rows }, (_, index) => {
    const at = table + index * rowSize;
    return {
      type: u32(at),
      row: at,
      start: word(at + wordSize),
      address: word(at + 2 * wordSize),
      size: word(at + 4 * wordSize),
      memorySize: word(at + 5 * wordSize),
    };
  });
  const { start = 0, size = 0 } = segments.find(({ type }) => type === SEGMENT_DYNAMIC) ?? {};
  const tags: { tag: number; value: number }[] = [];
  for (let at = start; at < start + size && word(at) !== TAG_END; at += 2 * wordSize)
    tags.push({ tag: word(at), value: word(at + wordSize) });
  const tableAt = (wanted: number): number | undefined => {
    const address = tags.find(({ tag }) => tag === wanted)?.value ?? -1;
    const holder = segments.find(
      (each) => each.type === SEGMENT_LOAD && address >= each.address && address < each.address + each.size,
    );
    return holder && address - holder.address + holder.start;
  };
  return { u16, u32, word, segments, tags, tableAt };
}

function readDynamic(bytes: Buffer, header: ElfHeader): ElfFile {
  const { u16, u32, tags, tableAt } = readLayout(bytes, header);
  const elf: ElfFile = { ...header, libraries: [], searchPath: [], versions: new Map() };
  const strings = tableAt(TAG_STRINGS);
  if (strings === undefined) return elf;
  const text = (offset: number): string =>
    bytes.toString('utf8', strings + offset, bytes.indexOf(0, strings + offset));
  for (const { tag, value } of tags) {
    if (tag === TAG_SONAME) elf.soname = text(value);
    if (tag === TAG_NEEDED) elf.libraries.push(text(value));
    if (tag === TAG_RPATH || tag === TAG_RUNPATH) elf.searchPath = text(value).split(':').filter(Boolean);
  }
  for (let at = tableAt(TAG_VERSION_NEEDS), step = 1; at !== undefined && step > 0; at += step) {
    const versions: string[] = [];
    for (let item = at + u32(at + 8); versions.length < u16(at + 2); item += u32(item + 12))
      versions.push(text(u32(item + 8)));
    elf.versions.set(text(u32(at + 4)), versions);
    step = u32(at + 12);
  }
  return elf;
}

/** Undefined for any other file, and for a damaged one. */
function parseElf(bytes: Buffer): ElfFile | undefined {
  const header = elfHeader(bytes);
  try {
    return header && readDynamic(bytes, header);
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/** The shared libraries that an ELF file asks the system for; none for any other file. */
export function neededLibraries(bytes: Buffer): string[] {
  return parseElf(bytes)?.libraries ?? [];
}

/** Undefined for any other file, for a damaged one, and for compiler output that a dry run has not made. */
export function readElf({ path, content }: FileEntry): ElfFile | undefined {
  if (NEVER_COMPILED.test(path)) return undefined;
  try {
    const [head] = content.chunks();
    if (!head || !elfHeader(head)) return undefined;
    return parseElf(content.isLarge ? content.bytes() : head);
  } catch (error) {
    if (errnoOf(error) === 'ENOENT') return undefined;
    throw error;
  }
}
