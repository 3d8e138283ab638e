import { splitWords } from '../project/shell-words.js';
import type { FileEntry } from './file-set.js';
import { nameOf } from './paths.js';

export interface ScriptLanguage {
  /** Matches the file name of its interpreter. */
  program: RegExp;
  /** A word that starts a comment in this language, and that sh takes for a path that is no program. */
  shellMark: string;
  /** Matches a line that holds no code. */
  idleLine: RegExp;
}

/** What a script's `#!` line asks for, besides the interpreter. */
export interface Shebang {
  /** The options and variables that `env -S` is given before the interpreter. */
  prefix: string[];
  flags: string[];
  /** A comment at the end of the line, where Python may find a coding declaration. */
  comment: string;
  /** All after the interpreter, unless it is meant for `env -S` or a shell. */
  written?: string;
  /** The bytes that it takes at the start of the script. */
  length: number;
}

const LONGEST_HEAD = 16384;
export const PASS_ARGUMENTS = ' "$0" "$@"';
/** Has sh run the rest of the line, which may be longer than the kernel reads. `env -S` takes it for a comment. */
export const LONG_LINE = `#!/usr/bin/env -S /bin/sh -c 'read -r line_ <"$0"; eval "exec \${line_#*[#]exec }"' #exec `;
export const SHIELD = `/bin/sh -c 'exec "$@"' sh `;
/** Still found in build folders of version 1. */
const DOCSTRING_START = "#!/bin/sh\n'''exec' ";

export function shellStart({ shellMark }: ScriptLanguage): string {
  return `#!/bin/sh\n${shellMark} 2>/dev/null; exec `;
}

const fromBytes = (latin1: string): string => Buffer.from(latin1, 'latin1').toString();

/** The place of the program among the arguments of `env`. */
function programIndex(words: readonly string[]): number {
  const isValue = (index: number): boolean => /^(-[uC]|--unset|--chdir)$/.test(words[index - 1] ?? '');
  return words.findIndex((word, index) => !/^-|^\w+=/.test(word) && !isValue(index));
}

function splitComment(line: string): [text: string, comment: string] {
  const start = line.search(/[ \t]#/);
  return start < 0 ? [line, ''] : [line.slice(0, start), line.slice(start + 1)];
}

/** One of the forms in which we have sh start the interpreter. */
function readShellForm(head: string, language: ScriptLanguage, file: string): Shebang | undefined {
  const start = [LONG_LINE, shellStart(language), DOCSTRING_START].find((form) => head.startsWith(form));
  const [, command, tail = '', end = ''] =
    (start && /^([^\n]*?) "\$0" "\$@"([^\n]*)(\n?)/.exec(head.slice(start.length))) || [];
  if (!start || command === undefined) return undefined;
  const words = splitWords(fromBytes(command).replace(SHIELD, ''), { file });
  const args = words[0] === '/usr/bin/env' ? words.slice(1) : words;
  const at = args === words ? 0 : programIndex(args);
  // The long form is the same in every language.
  if (start === LONG_LINE && !language.program.test(nameOf(args[at] ?? ''))) return undefined;
  const sharesLine = start === shellStart(language) && tail !== '';
  return {
    prefix: args.slice(0, at),
    flags: args.slice(at + 1),
    comment: start === LONG_LINE ? fromBytes(tail).trim() : '',
    length: start.length + command.length + PASS_ARGUMENTS.length + (sharesLine ? ' #' : tail + end).length,
  };
}

/** Undefined unless the script starts the interpreter of `language`. It has been through `runnableScript`. */
export function readShebang({ path, content }: FileEntry, language: ScriptLanguage): Shebang | undefined {
  const [first] = content.chunks();
  const head = first?.toString('latin1', 0, LONGEST_HEAD) ?? '';
  const [whole, raw = ''] = /^#!([^\n]*)\n?/.exec(head) ?? [];
  if (!whole) return undefined;
  const own = readShellForm(head, language, path);
  if (own) return own;

  const line = fromBytes(raw).trim();
  const [text, comment] = splitComment(line);
  const isProgram = (word: string): boolean => language.program.test(nameOf(word));
  const split = /^(?:\S*\/)?env[ \t]+(?:-([iv]*)S|--split-string=)(.*)/.exec(text);
  if (split) {
    const [, options, rest = ''] = split;
    if (!rest.split(/[\s"']|\\_/).some(isProgram)) return undefined;
    const words = splitWords(`${options ? `-${options} ` : ''}${rest.replaceAll('\\_', ' ')}`, {
      file: path,
    });
    const at = programIndex(words);
    if (!isProgram(words[at] ?? '')) return undefined;
    return { prefix: words.slice(0, at), flags: words.slice(at + 1), comment, length: whole.length };
  }
  // A path may have spaces, so the interpreter is the last fitting word before the flags.
  const [before = ''] = text.split(/[ \t]+-(?![iu][ \t].*\b(?:python|node))/, 1);
  const program = [...before.matchAll(/[^ \t]+/g)].findLast(([word]) => isProgram(word));
  if (!program) return undefined;
  const end = program.index + program[0].length;
  // The value of a flag may have spaces too.
  const flags = text
    .slice(end)
    .trim()
    .split(/\s+(?=-)|(?<=(?:^|\s)-[\w-]+)\s+/);
  return {
    prefix: [],
    flags: flags.filter(Boolean),
    comment,
    written: line.slice(end),
    length: whole.length,
  };
}

/** A path inside double quotes in a .cmd file, where only `%` is still special. */
export function batchText(path: string): string {
  return path.replaceAll('%', '%%');
}

/** The flags of a `#!` line for a .cmd file, since Windows does not read that line. Each starts with a space. */
export function batchFlags(shebang: Pick<Shebang, 'flags'> | undefined): string {
  const quoted = (flag: string): string => flag.replace(/(\\*)("|$)/g, '$1$1$2$2');
  return (shebang?.flags ?? []).map((flag) => ` "${batchText(quoted(flag))}"`).join('');
}
