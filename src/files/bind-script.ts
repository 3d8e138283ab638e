import { shellQuote } from '../project/words.js';
import { Content } from './content.js';
import type { FileEntry } from './file-set.js';
import { realPathOf } from './real-path.js';
import {
  LONG_LINE,
  PASS_ARGUMENTS,
  type ScriptLanguage,
  SHIELD,
  type Shebang,
  shellStart,
} from './shebang.js';
import { scanText } from './text.js';

/** Older kernels cut the `#!` line here. */
const LONGEST_LINE = 127;
const ENV = '/usr/bin/env';
/** Python takes these words in its first two lines for a declaration. */
const CODING = /coding[:=]/;

const fits = (line: string): boolean => Buffer.byteLength(line) <= LONGEST_LINE;
const isAscii = (text: string): boolean => /^[ -~]*$/.test(text);

/** BusyBox has no `env -S`, and other kernels split the line before env sees its quotes. */
function canSplitLine(): boolean {
  return process.platform === 'linux' && !/(busy|toy)box$/.test(realPathOf(ENV));
}

/** For sh and for `env -S`, which both expand `${NAME}`. */
function argumentWord(word: string): string {
  const quoted = (piece: string, index: number): string =>
    index % 2 ? `"${piece}"` : piece && shellQuote(piece);
  return (
    word
      .split(/(\$\{\w+\})/)
      .map(quoted)
      .join('') || "''"
  );
}

/** For sh, in ASCII and on one line, so that it suits every encoding of the script. */
function programWord(path: string): string {
  const octal = (bytes: string): string =>
    [...Buffer.from(bytes)].map((byte) => `\\${byte.toString(8).padStart(3, '0')}`).join('');
  const quoted = (piece: string, index: number): string =>
    index % 2 ? `"$(printf '${octal(piece)}')"` : piece && shellQuote(piece);
  // A substitution drops a last newline, so the next character goes with it.
  return path
    .split(/([^ -~]+(?:(?<=\n).)?|(?<=coding)[:=])/su)
    .map(quoted)
    .join('');
}

/** `executable` is a path, or `/usr/bin/env NAME`; flags may follow, as in `/usr/bin/python3 -s`. */
function splitExecutable(executable: string): { program: string; isSearched: boolean; flags: string[] } {
  const [, path = '', flags = ''] = /^(.*?)((?: -[\w=-]+)*)$/s.exec(executable) ?? [];
  const name = /^\/usr\/bin\/env ([\w.-]+)$/.exec(path)?.[1];
  return { program: name ?? path, isSearched: name !== undefined, flags: flags.split(' ').slice(1) };
}

/**
 * What takes the place of the `#!` line. Every later line keeps its meaning, and wherever the system allows,
 * its number: a docstring stays the first statement, and a coding declaration stays on line 2.
 */
function startOf(
  shebang: Shebang,
  second: string,
  language: ScriptLanguage,
  { executable, keepsFlags }: Binding,
): string {
  const { prefix, written } = shebang;
  const { program, isSearched, flags: own } = splitExecutable(executable);
  const flags = [...own, ...shebang.flags];
  const comment = shebang.comment && ` ${shebang.comment}`;
  const clashes = CODING.test(program) || (!isAscii(program) && CODING.test(second + comment));
  const isPlain = !/[\s\p{Cc}#]/u.test(program) && !clashes;
  // The kernel passes all after the program as one argument.
  const isOneArgument = !comment && flags.length + Number(isSearched) <= 1;
  const asWritten = keepsFlags && !isSearched && own.length === 0 ? written : undefined;
  const args =
    asWritten ?? (isOneArgument ? (written ?? shebang.flags.map((flag) => ` ${flag}`).join('')) : undefined);
  const plain = `#!${executable}${args}`;
  if (isPlain && prefix.length === 0 && args !== undefined && !args.includes('${') && fits(plain))
    return `${plain}\n`;

  const command = (word: string): string[] => [...prefix.map(argumentWord), word, ...flags.map(argumentWord)];
  const split = `#!${ENV} -S ${command(shellQuote(program)).join(' ')}`;
  const isIdle = !comment && language.idleLine.test(second);
  // env takes a word with `=` for a variable, and has its own idea of a backslash.
  const suitsEnv = !/[=#\p{Cc}]/u.test(program) && !clashes && !/\\(?!')/.test(split) && fits(split);
  if (canSplitLine() && suitsEnv && (isPlain || !isIdle)) return `${split}${comment}\n`;

  const starter = prefix.length > 0 || isSearched ? [ENV] : [];
  // env would take a path with `=` for a variable, so a second shell starts that.
  const shield = starter.length > 0 && program.includes('=') ? SHIELD : '';
  const shell = [...starter, ...command(shield + programWord(program))].join(' ') + PASS_ARGUMENTS;
  if (isIdle) return `${shellStart(language)}${shell} #`;
  if (canSplitLine()) return `${LONG_LINE}${shell}${comment}\n`;
  return `${shellStart(language)}${shell}${comment ? ` #${shebang.comment}` : ''}\n`;
}

export interface Binding {
  executable: string;
  /** Leaves several flags as the one argument that they were, as distutils' build does. */
  keepsFlags?: boolean;
}

function withStart(entry: FileEntry, shebang: Shebang, start: (second: string) => string): FileEntry {
  // The rest keeps its bytes, whatever their encoding.
  const rest = entry.content.bytes().subarray(shebang.length);
  const [second = ''] = rest.toString('latin1', 0, 1024).split(/\r?\n/, 1);
  return { ...entry, content: Content.of(Buffer.concat([Buffer.from(start(second)), rest])) };
}

/** Has a POSIX system start the script with another interpreter. */
export function bindScript(
  entry: FileEntry,
  shebang: Shebang,
  language: ScriptLanguage,
  binding: Binding,
): FileEntry {
  return withStart(entry, shebang, (second) => startOf(shebang, second, language, binding));
}

/** One plain line, for a reader other than the kernel: a wheel's installer, or a launcher on Windows. */
export function nameInterpreter(entry: FileEntry, shebang: Shebang, executable: string): FileEntry {
  const args =
    shebang.written ?? ['', ...shebang.flags, ...(shebang.comment ? [shebang.comment] : [])].join(' ');
  return withStart(entry, shebang, () => `#!${executable}${args}\n`);
}

/** A shell script that starts `source` as its `#!` line says, for a file that is not executable. */
export function startingScript({ content }: FileEntry, source: string): string {
  const [, program = '/bin/sh', argument] = /^#![ \t]*(\S+)[ \t]*(.*\S)?/.exec(scanText(content)) ?? [];
  const command = [program, ...(argument ? [argument] : []), source].map(shellQuote).join(' ');
  return `#!/bin/sh\nexec ${command} "$@"\n`;
}
