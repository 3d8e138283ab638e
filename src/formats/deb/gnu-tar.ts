import type { HeaderEncoder } from '../../archive/tar.js';

const BLOCK = 512;
const NAME_SIZE = 100;
const TYPE_FLAGS: Readonly<Record<string, string>> = { File: '0', SymbolicLink: '2', Directory: '5' };

function headerBlock(
  name: Buffer,
  link: Buffer,
  flag: string,
  mode: number,
  size: number,
  time: number,
): Buffer {
  const block = Buffer.alloc(BLOCK);
  const octal = (value: number, at: number, digits: number): void => {
    if (value < 8 ** digits) block.write(value.toString(8).padStart(digits, '0'), at);
    else block.fill(0x80, at, at + 1).writeBigUInt64BE(BigInt(value), at + digits - 7);
  };
  name.copy(block, 0, 0, NAME_SIZE);
  octal(mode, 100, 7);
  octal(0, 108, 7);
  octal(0, 116, 7);
  octal(size, 124, 11);
  octal(time, 136, 11);
  block.write(`        ${flag}`, 148);
  link.copy(block, 157, 0, NAME_SIZE);
  block.write('ustar  \0root', 257);
  block.write('root', 297);
  const checksum = block.reduce((sum, byte) => sum + byte, 0);
  block.write(`${checksum.toString(8).padStart(6, '0')}\0`, 148);
  return block;
}

/** The entry that carries a name too long for the header after it. */
function longName(flag: 'L' | 'K', name: Buffer): Buffer[] {
  if (name.length <= NAME_SIZE) return [];
  const header = headerBlock(Buffer.from('././@LongLink'), Buffer.alloc(0), flag, 0o644, name.length + 1, 0);
  return [header, name, Buffer.alloc(BLOCK - (name.length % BLOCK))];
}

/** GNU tar's headers, owned by root: dpkg refuses pax ones. */
export const gnuHeader: HeaderEncoder = ({
  path = '',
  linkpath = '',
  type = 'File',
  mode = 0,
  size = 0,
  mtime,
}) => {
  const [name, link] = [Buffer.from(path), Buffer.from(linkpath)];
  const header = headerBlock(name, link, TYPE_FLAGS[type] ?? '0', mode, size, Number(mtime ?? 0) / 1000);
  return Buffer.concat([...longName('K', link), ...longName('L', name), header]);
};
