const [LOAD, DYNAMIC] = [1, 2];
const [NEEDED, STRING_TABLE] = [1, 5];

/** The shared libraries that an ELF file asks the system for; none for any other file. */
export function neededLibraries(file: Buffer): string[] {
  if (file.length < 64 || file.toString('latin1', 0, 4) !== '\x7fELF') return [];
  const view = new DataView(file.buffer, file.byteOffset, file.length);
  const [isWide, isLittle] = [file[4] === 2, file[5] === 1];
  const width = isWide ? 8 : 4;
  const word = (at: number): number =>
    isWide ? Number(view.getBigUint64(at, isLittle)) : view.getUint32(at, isLittle);
  const [size, count] = [30, 32].map((at) => view.getUint16(at + 3 * width, isLittle)) as [number, number];
  const segments = Array.from({ length: count }, (_, index) => word(24 + width) + index * size)
    .filter((at) => at + size <= file.length)
    .map((at) => ({
      type: view.getUint32(at, isLittle),
      offset: word(at + width),
      address: word(at + 2 * width),
      length: word(at + 4 * width),
    }));
  const dynamic = segments.find(({ type }) => type === DYNAMIC);
  if (!dynamic || dynamic.offset + dynamic.length > file.length) return [];
  const tags = Array.from({ length: dynamic.length / (2 * width) }, (_, index) => {
    const at = dynamic.offset + index * 2 * width;
    return { tag: word(at), value: word(at + width) };
  });
  const strings = tags.find(({ tag }) => tag === STRING_TABLE)?.value ?? -1;
  const holder = segments.find(
    ({ type, address, length }) => type === LOAD && strings >= address && strings < address + length,
  );
  if (!holder) return [];
  return tags
    .filter(({ tag }) => tag === NEEDED)
    .map(({ value }) => strings - holder.address + holder.offset + value)
    .map((start) => file.toString('utf8', start, file.indexOf(0, start)));
}
