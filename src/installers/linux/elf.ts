import type { FileEntry } from '../../files/file-set.js';
import { errnoOf } from '../../project/errors.js';

export interface ElfFile {
  machine: number;
  is64Bit: boolean;
  isBigEndian: boolean;
  soname?: string;
  /** The shared libraries that it loads, each with the symbol versions that it asks of it. */
  needs: Map<string, string[]>;
}

const MAGIC = Buffer.from('\x7fELF', 'latin1');
const [SECTION_DYNAMIC, SECTION_VERSION_NEEDS] = [6, 0x6ffffffe];
const [TAG_NEEDED, TAG_SONAME] = [1, 14];
/** Most files of a package have one of these endings, and need not be opened. */
const NEVER_COMPILED =
  /\.(pyi?|[cm]?[jt]sx?|json|map|md|rst|txt|html?|css|[pm]o|svg|png|gif|jpe?g|ya?ml|[ch])$/;

function parseElf(bytes: Buffer): ElfFile {
  const [is64Bit, isBigEndian] = [bytes[4] === 2, bytes[5] === 2];
  const wordSize = is64Bit ? 8 : 4;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const u16 = (at: number): number => view.getUint16(at, !isBigEndian);
  const u32 = (at: number): number => view.getUint32(at, !isBigEndian);
  const word = (at: number): number => (is64Bit ? Number(view.getBigUint64(at, !isBigEndian)) : u32(at));
  const [table, rowSize, rows] = [word(24 + 2 * wordSize), u16(34 + 3 * wordSize), u16(36 + 3 * wordSize)];
  const sections = Array.from({ length: rows }, (_, index) => {
    const at = table + index * rowSize;
    const [start, size] = [word(at + 8 + 2 * wordSize), word(at + 8 + 3 * wordSize)];
    return { type: u32(at + 4), start, size, strings: u32(at + 8 + 4 * wordSize) };
  });
  const elf: ElfFile = { machine: u16(18), is64Bit, isBigEndian, needs: new Map() };
  for (const { type, start, size, strings } of sections) {
    const text = (offset: number): string => {
      const from = (sections[strings]?.start ?? 0) + offset;
      return bytes.toString('utf8', from, bytes.indexOf(0, from));
    };
    for (let at = start; type === SECTION_DYNAMIC && at < start + size; at += 2 * wordSize) {
      if (word(at) === TAG_SONAME) elf.soname = text(word(at + wordSize));
      const needed = word(at) === TAG_NEEDED && text(word(at + wordSize));
      if (needed && !elf.needs.has(needed)) elf.needs.set(needed, []);
    }
    for (let at = start, step = 1; type === SECTION_VERSION_NEEDS && step > 0; at += step) {
      const versions: string[] = [];
      for (let item = at + u32(at + 8); versions.length < u16(at + 2); item += u32(item + 12))
        versions.push(text(u32(item + 8)));
      elf.needs.set(text(u32(at + 4)), versions);
      step = u32(at + 12);
    }
  }
  return elf;
}

/** Undefined for any other file, for a damaged one, and for compiler output that a dry run has not made. */
export function readElf({ path, content }: FileEntry): ElfFile | undefined {
  if (NEVER_COMPILED.test(path)) return undefined;
  try {
    const [head] = content.chunks();
    if (!head?.subarray(0, MAGIC.length).equals(MAGIC)) return undefined;
    return parseElf(content.isLarge ? content.bytes() : head);
  } catch (error) {
    if (error instanceof RangeError || errnoOf(error) === 'ENOENT') return undefined;
    throw error;
  }
}
