import type { Members } from './members.js';

const BLOCK = 512;
const [SIZE_AT, SIZE_END, TYPE_AT] = [124, 136, 156];
/** The types of header that only describe the next entry. */
const EXTENSIONS = Buffer.from('xXgLKN');
const MOST_EXTENSIONS = 8;

/**
 * Holds a tar's entries and sizes to the limits, many times faster than reading them. It only skips from header to
 * header, and ends at anything unusual: judging that is left to the reader.
 */
export async function countTar(chunks: AsyncIterable<Buffer>, members: Members): Promise<void> {
  let rest: Buffer = Buffer.alloc(0);
  let [at, entries, extensions] = [0, 0, 0];
  for await (const chunk of chunks) {
    const bytes = rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk;
    while (at + BLOCK <= bytes.length) {
      const size = Number.parseInt(bytes.toString('latin1', at + SIZE_AT, at + SIZE_END), 8);
      extensions = EXTENSIONS.includes(bytes[at + TYPE_AT] ?? 0) ? extensions + 1 : 0;
      if (!(size >= 0) || extensions > MOST_EXTENSIONS) return;
      if (extensions === 0) members.expectCount(++entries);
      members.expectBytes(size);
      at += BLOCK + Math.ceil(size / BLOCK) * BLOCK;
    }
    rest = bytes.subarray(at);
    at = Math.max(at - bytes.length, 0);
  }
}
