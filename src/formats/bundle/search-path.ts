import {
  type ElfHeader,
  type ElfLayout,
  readLayout,
  SEGMENT_DYNAMIC,
  SEGMENT_LOAD,
  TAG_RPATH,
  TAG_RUNPATH,
  TAG_STRINGS,
} from '../../compile/elf.js';

const SEGMENT_TABLE = 6;
const TAG_STRINGS_SIZE = 10;
const [SECTION_STRINGS, SECTION_DYNAMIC, SECTION_EMPTY] = [3, 6, 8];
const READ_AND_WRITE = 6;
/** The largest page of any processor that Linux runs on. */
const PAGE = 1 << 16;

const pageAfter = (at: number): number => Math.ceil(at / PAGE) * PAGE;

interface Section {
  row: number;
  type: number;
  start: number;
  size: number;
}

function readSections({ u16, u32, word }: ElfLayout, wordSize: number): { sections: Section[]; end: number } {
  const [table, rowSize, rows] = [word(24 + 2 * wordSize), u16(34 + 3 * wordSize), u16(36 + 3 * wordSize)];
  const sections = Array.from({ length: rows }, (_, index) => {
    const row = table + index * rowSize;
    return {
      row,
      type: u32(row + 4),
      start: word(row + 8 + 2 * wordSize),
      size: word(row + 8 + 3 * wordSize),
    };
  });
  const ends = sections.map(({ type, start, size }) => (type === SECTION_EMPTY ? 0 : start + size));
  return { sections, end: Math.max(table + rows * rowSize, ...ends) };
}

function rewrite(bytes: Buffer, header: ElfHeader, folders: readonly string[]): Buffer | undefined {
  const layout = readLayout(bytes, header);
  const { segments } = layout;
  const wordSize = header.is64Bit ? 8 : 4;
  const loads = segments.filter(({ type }) => type === SEGMENT_LOAD);
  const { sections, end } = readSections(layout, wordSize);
  const oldStrings = layout.tableAt(TAG_STRINGS);
  const oldSize = layout.tags.find(({ tag }) => tag === TAG_STRINGS_SIZE)?.value;
  if (!loads[0] || oldStrings === undefined || oldSize === undefined) return undefined;
  const isProgram = segments.some(({ type }) => type === SEGMENT_TABLE);
  // A self-extracting program finds its data from the end of the file.
  const tail = bytes.subarray(Math.max(end, ...segments.map(({ start, size }) => start + size)));
  if (isProgram && tail.some((byte) => byte !== 0)) return undefined;

  const strings = Buffer.concat([
    bytes.subarray(oldStrings, oldStrings + oldSize),
    Buffer.from(`${folders.join(':')}\0`),
  ]);
  const tags = layout.tags.filter(({ tag }) => tag !== TAG_RPATH && tag !== TAG_RUNPATH);
  tags.push({ tag: TAG_RPATH, value: oldSize });
  const rowSize = layout.u16(30 + 3 * wordSize);
  const tableSize = (segments.length + 1) * rowSize;
  const tagsSize = (tags.length + 1) * 2 * wordSize;
  const size = tableSize + tagsSize + strings.length;

  // Linux before 5.18 takes a program's table to be as far into its memory as it is into its file.
  const base = loads[0].address - loads[0].start;
  const memoryEnd = Math.max(...loads.map(({ address, memorySize }) => address + memorySize));
  const start = pageAfter(Math.max(bytes.length, isProgram ? memoryEnd - base : 0));
  const address = isProgram ? base + start : pageAfter(memoryEnd);

  const result = Buffer.alloc(start + size);
  bytes.copy(result);
  const view = new DataView(result.buffer, result.byteOffset, result.length);
  const isLittle = !header.isBigEndian;
  const setWords = (at: number, ...values: number[]): void => {
    for (const [index, value] of values.entries()) {
      if (header.is64Bit) view.setBigUint64(at + index * 8, BigInt(value), isLittle);
      else view.setUint32(at + index * 4, value, isLittle);
    }
  };
  const placeSegment = (row: number, offset: number, length: number): void =>
    setWords(row + wordSize, start + offset, address + offset, address + offset, length, length);

  for (const [index, { type, row }] of segments.entries()) {
    const copy = start + index * rowSize;
    bytes.copy(result, copy, row, row + rowSize);
    if (type === SEGMENT_TABLE) placeSegment(copy, 0, tableSize);
    if (type === SEGMENT_DYNAMIC) placeSegment(copy, tableSize, tagsSize);
  }
  const added = start + segments.length * rowSize;
  view.setUint32(added, SEGMENT_LOAD, isLittle);
  view.setUint32(added + (header.is64Bit ? 4 : 24), READ_AND_WRITE, isLittle);
  placeSegment(added, 0, size);
  setWords(
    added + rowSize - wordSize,
    layout.word(loads[0].row + rowSize - wordSize) < PAGE ? 1 << 12 : PAGE,
  );
  setWords(24 + wordSize, start);
  view.setUint16(32 + 3 * wordSize, segments.length + 1, isLittle);

  const stringsAt = tableSize + tagsSize;
  const changed: Record<number, number> = {
    [TAG_STRINGS]: address + stringsAt,
    [TAG_STRINGS_SIZE]: strings.length,
  };
  setWords(start + tableSize, ...tags.flatMap(({ tag, value }) => [tag, changed[tag] ?? value]));
  strings.copy(result, start + stringsAt);

  // The loader ignores sections, but readelf, rpm and debuggers read them.
  for (const { row, type, start: at } of sections) {
    const place = row + 8 + wordSize;
    if (type === SECTION_DYNAMIC) setWords(place, address + tableSize, start + tableSize, tagsSize);
    if (type === SECTION_STRINGS && at === oldStrings)
      setWords(place, address + stringsAt, start + stringsAt, strings.length);
  }
  return result;
}

/**
 * An ELF file that looks for its libraries in `folders`, before LD_LIBRARY_PATH. Nothing in the file moves:
 * longer copies of its tables go into a new segment at the end. Undefined if that would damage it.
 */
export function withSearchPath(
  bytes: Buffer,
  header: ElfHeader,
  folders: readonly string[],
): Buffer | undefined {
  try {
    return rewrite(bytes, header, folders);
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}
