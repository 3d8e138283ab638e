import type { Content } from '../files/content.js';

export const STAMPS_NAME = '.pkgsetup-stamps';
/** With fewer files, comparing their bytes takes no time worth saving. */
export const FEWEST_STAMPED = 500;

const VERSION = 1;
const FIELDS = 4;

/**
 * Pairs of files that were seen to hold the same bytes, each known by its inode and change time.
 * No program can set a change time, and every write moves it, so a pair that still matches is still equal.
 */
export class Stamps {
  private readonly numbers: Float64Array;
  private readonly byCopy = new Map<number, number>();

  /** A damaged file, or one of another version, vouches for nothing. */
  constructor(bytes: Uint8Array = new Uint8Array()) {
    this.numbers = new Float64Array(new Uint8Array(bytes).buffer, 0, bytes.length >> 3);
    if (this.numbers[0] !== VERSION) return;
    for (let at = 1; at + FIELDS <= this.numbers.length; at += FIELDS)
      this.byCopy.set(this.numbers[at] as number, at);
  }

  vouchesFor(copy: Content, source: Content): boolean {
    const at = this.byCopy.get(copy.inode);
    const { numbers } = this;
    return (
      at !== undefined &&
      numbers[at + 1] === copy.changed &&
      numbers[at + 2] === source.inode &&
      numbers[at + 3] === source.changed
    );
  }
}

export function formatStamps(pairs: readonly [copy: Content, source: Content][]): Uint8Array {
  const numbers = pairs.flatMap(([copy, source]) => [copy.inode, copy.changed, source.inode, source.changed]);
  return new Uint8Array(Float64Array.from([VERSION].concat(numbers)).buffer);
}
