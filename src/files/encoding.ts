import { isUtf8 } from 'node:buffer';
import { PkgsetupError } from '../project/errors.js';

export interface Encoding {
  /** In lower case: `utf-8`, `utf-16le`, `utf-32be`, `windows-1252`. */
  name: string;
  /** The length of the byte-order mark. */
  mark: number;
}

/** UTF-32 comes first, since its mark starts like that of UTF-16. */
const MARKS = Object.entries({
  'utf-32le': '\xff\xfe\0\0',
  'utf-32be': '\0\0\xfe\xff',
  'utf-8': '\xef\xbb\xbf',
  'utf-16le': '\xff\xfe',
  'utf-16be': '\xfe\xff',
});
/** Python's names for the code pages that TextDecoder knows by another. */
const PYTHON_NAMES: Record<string, string> = { cp932: 'shift_jis', cp936: 'gbk', cp949: 'euc-kr' };
const OTHER_CODE_PAGES = ['Windows-1251', 'Shift_JIS', 'GBK', 'EUC-KR'];
const SAMPLE_SIZE = 1024;

/** The Unicode encoding that the start of a file shows: by a mark, or by the zero bytes of UTF-16. */
export function markedEncoding(bytes: Buffer): Encoding | undefined {
  const head = bytes.toString('latin1', 0, 4);
  const [name, mark] = MARKS.find(([, start]) => head.startsWith(start)) ?? [];
  if (name && mark) return { name, mark: mark.length };
  const sample = bytes.subarray(0, SAMPLE_SIZE);
  if (bytes.length % 2 === 1 || !sample.includes(0)) return undefined;
  let [even, odd] = [0, 0];
  for (let at = 0; at < sample.length; at += 2) {
    if (sample[at] === 0) even++;
    if (sample[at + 1] === 0) odd++;
  }
  if (Math.min(even, odd) * 4 >= Math.max(even, odd) || (even + odd) * 20 < sample.length) return undefined;
  return { name: odd > even ? 'utf-16le' : 'utf-16be', mark: 0 };
}

/** Two characters or more of UTF-8, with no control character but white space. */
function isPlainUtf8(bytes: Buffer): boolean {
  return bytes.length >= 2 && isUtf8(bytes) && !/[^\t\n\r -~\x80-\xff]/.test(bytes.toString('latin1'));
}

/**
 * Where a file changes between UTF-8 and UTF-16, as after a shell's `>>`. Read as UTF-16, the UTF-8 part
 * would be valid: a row of Chinese characters.
 */
export function mixedAt(bytes: Buffer, { name, mark }: Encoding): number | undefined {
  const zero = bytes.indexOf(0);
  if (zero < 0 || name.startsWith('utf-32') || name === 'utf-16be') return undefined;
  if (name !== 'utf-16le') return zero;
  const start = bytes.toString('latin1', 0, Math.max(zero - 1, 0)).replace(/\xff\xfe$/, '');
  if (mark === 0 && isPlainUtf8(bytes.subarray(0, start.length))) return zero;
  // The line feed of UTF-8 lands in the high byte of a character, where only Gurmukhi and Gujarati have one.
  for (let line = mark, at = mark; at + 1 < bytes.length; at += 2) {
    if (bytes[at + 1] !== 0x0a) {
      if (bytes[at] === 0x0a && bytes[at + 1] === 0) line = at + 2;
    } else if (line >= 0) {
      if (at > line && isPlainUtf8(bytes.subarray(line, at + 2))) return line;
      line = -1;
    }
  }
  return undefined;
}

/** A comment such as `# -*- coding: latin-1 -*-` on the first or second line. */
function declaredEncoding(bytes: Buffer, file: string): Encoding | undefined {
  const lines = bytes.toString('latin1', 0, SAMPLE_SIZE).split(/\r\n?|\n/, 2);
  const line = lines.findIndex((text) => /^\s*(#|;|\/\/|\.\.|<!--).*coding[:=]/.test(text));
  const label = /coding[:=]\s*([\w.-]+)/.exec(lines[line] ?? '')?.[1]?.toLowerCase();
  if (!label || /^(utf|(us.)?ascii)/.test(label)) return undefined;
  for (const spelling of [
    PYTHON_NAMES[label],
    label,
    label.replaceAll('_', '-'),
    label.replace(/[-_]/g, ''),
  ]) {
    try {
      if (spelling) return { name: new TextDecoder(spelling).encoding, mark: 0 };
    } catch {
      // The next spelling may be a known one.
    }
  }
  throw new PkgsetupError('encoding', `the encoding '${label}' is not one that pkgsetup reads`, {
    file,
    line: line + 1,
    hint: 'Save the file as UTF-8.',
  });
}

export function detectEncoding(bytes: Buffer, file: string): Encoding {
  const declared = (): Encoding | undefined => (isUtf8(bytes) ? undefined : declaredEncoding(bytes, file));
  return markedEncoding(bytes) ?? declared() ?? { name: 'utf-8', mark: 0 };
}

function decodeStrictly(bytes: Buffer, name: string): string {
  if (name.startsWith('utf-32')) {
    const characters: string[] = [];
    for (let at = 0; at < bytes.length; at += 4)
      characters.push(
        String.fromCodePoint(name === 'utf-32le' ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at)),
      );
    return characters.join('');
  }
  const decoder = new TextDecoder(name, { fatal: true });
  // Unless it streams, Node 20 reads Windows-1252 as Latin-1, which garbles the euro sign and curly quotes.
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}

/** How `line` reads in a code page, near its first letter that is not ASCII; nothing if it can't be in it. */
function readingOf(line: string, codePage: string): string[] {
  try {
    const text = decodeStrictly(Buffer.from(line, 'latin1'), codePage.toLowerCase());
    const start = Math.max(text.search(/[^\t -~]/) - 20, 0);
    return [
      `as ${codePage}: '${text
        .slice(start, start + 50)
        .replace(/\p{Cc}/gu, ' ')
        .trim()}'`,
    ];
  } catch {
    return [];
  }
}

function notUtf8(bytes: Buffer, file: string): PkgsetupError {
  const text = bytes.toString('latin1');
  let [line, index] = ['', 0];
  for (const match of text.matchAll(/[\x80-\xff][^\r\n]*/g)) {
    if (isUtf8(bytes.subarray(match.index, match.index + match[0].length))) continue;
    const before = text.slice(0, match.index).split(/\r\n?|\n/);
    [line, index] = [before.at(-1) + match[0], before.length - 1];
    break;
  }
  // Western text has an accent here and there; other scripts have whole words of such bytes.
  const codePages = ['Windows-1252', ...(/[\x80-\xff]{3}/.test(line) ? OTHER_CODE_PAGES : [])];
  const readings = codePages.flatMap((codePage) => readingOf(line, codePage)).join('; ');
  return new PkgsetupError(
    'encoding',
    `the file is not UTF-8, but in a legacy code page. This line reads ${readings}`,
    {
      file,
      line: index + 1,
      hint: "Save it as UTF-8, or convert it from the code page that reads right, as in 'iconv -f WINDOWS-1252 -t UTF-8'.",
    },
  );
}

export function decodeAs(bytes: Buffer, { name, mark }: Encoding, file: string): string {
  const body = bytes.subarray(mark);
  if (name === 'utf-8') {
    if (isUtf8(body)) return body.toString();
    throw notUtf8(body, file);
  }
  try {
    return decodeStrictly(body, name);
  } catch (cause) {
    const problem = `the file starts as ${name.toUpperCase()}, but does not go on so`;
    throw new PkgsetupError('encoding', problem, { file, hint: 'Save it as UTF-8.', cause });
  }
}

/** Without a byte-order mark. */
export function encodeAs(text: string, { name }: Encoding, file: string): Buffer {
  if (name === 'utf-8') return Buffer.from(text);
  if (name.startsWith('utf-16')) {
    const bytes = Buffer.from(text, 'utf16le');
    return name === 'utf-16le' ? bytes : bytes.swap16();
  }
  const characters = [...text];
  if (name.startsWith('utf-32')) {
    const bytes = Buffer.alloc(characters.length * 4);
    characters.forEach((character, at) => void bytes.writeUInt32LE(character.codePointAt(0) ?? 0, at * 4));
    return name === 'utf-32le' ? bytes : bytes.swap32();
  }
  const table = Array.from({ length: 256 }, (_, byte) =>
    new TextDecoder(name).decode(Uint8Array.of(byte), { stream: true }),
  );
  const stranger = characters.find((character) => character === '\ufffd' || !table.includes(character));
  if (stranger === undefined) return Buffer.from(characters.map((character) => table.indexOf(character)));
  throw new PkgsetupError('encoding', `'${stranger}' can't be written in ${name}, the file's encoding`, {
    file,
    hint: 'Save the file as UTF-8 first.',
  });
}
