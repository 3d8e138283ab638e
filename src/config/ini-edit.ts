import { normalName } from './config-file.js';
import { type IniEntry, parseIni } from './ini.js';

export interface IniEdit {
  section: string;
  /** The key to write if the entry is new. */
  key: string;
  /** Whether a key in the file is this entry, in any spelling. */
  matches(key: string): boolean;
  /** The text after `=`, already quoted and escaped. Undefined removes the entry. */
  text: string | undefined;
}

const TRAILING_COMMENT = /[ \t]+#[^"']*$/;
const isComment = (line: string): boolean => /^\s*[#;]/.test(line);

function entryLines(start: string, text: string, indent: string): string[] {
  const [first = '', ...rest] = text.split('\n');
  return [(start + first).trimEnd(), ...rest.map((line) => line && `${indent}    ${line}`)];
}

/** The entry's new lines. Its indent, its delimiter, and the comments on and among its lines stay. */
function rewritten(old: readonly string[], entry: IniEntry, edit: IniEdit, keepsComment: boolean): string[] {
  const [first = ''] = old;
  const comments = old.slice(1).filter(isComment);
  if (edit.text === undefined) return comments;
  const [, indent = '', delimiter = ' = '] = /^(\s*)[^=:]*?(\s*[=:][ \t]*)/.exec(first) ?? [];
  const key = normalName(entry.key) === normalName(edit.key) ? entry.key : edit.key;
  const spaced = /^\s.*\S$/.test(delimiter) ? `${delimiter} ` : delimiter;
  const [head = '', ...tail] = entryLines(indent + key + spaced, edit.text, indent);
  const comment = keepsComment ? (TRAILING_COMMENT.exec(first)?.[0] ?? '') : '';
  return [head + comment, ...tail, ...comments];
}

/** Changes only the lines of one entry. `source` has its own line ends, and so does the result. */
export function editIni(source: string, file: string, edit: IniEdit): string {
  const lines: string[] = source.match(/[^\r\n]*(?:\r\n?|\n)|[^\r\n]+$/g) ?? [];
  const bare = lines.map((line) => line.replace(/[\r\n]+$/, ''));
  const lineEnd = /\r\n?|\n/.exec(source)?.[0] ?? '\n';
  const lacksLastEnd = source !== '' && !/[\r\n]$/.test(source);
  if (lacksLastEnd) lines[lines.length - 1] += lineEnd;
  const splice = (start: number, count: number, added: readonly string[]): unknown =>
    lines.splice(start, count, ...added.map((line) => line + lineEnd));

  const all = parseIni(bare.join('\n'), file);
  const sections = all.filter(({ name }) => normalName(name) === normalName(edit.section));
  const entries = sections.flatMap((section) => section.entries).filter(({ key }) => edit.matches(key));
  const takesComments = !/^(metadata|options)\b/.test(edit.section);
  const section = sections.at(-1);
  // From the end, so that line numbers hold. The last spelling takes the value, and its twins go.
  for (const [index, entry] of entries.toReversed().entries()) {
    const old = bare.slice(entry.line - 1, entry.lastLine);
    splice(
      entry.line - 1,
      old.length,
      rewritten(old, entry, index === 0 ? edit : { ...edit, text: undefined }, takesComments),
    );
  }
  if (entries.length === 0 && edit.text !== undefined) {
    const last = section?.entries.at(-1);
    // An entry indented less than the line after it would swallow that line.
    const neighbour = last?.line ?? (section && all[all.indexOf(section) + 1]?.line);
    const indent = neighbour ? (/^\s*/.exec(bare[neighbour - 1] ?? '')?.[0] ?? '') : '';
    const added = entryLines(`${indent}${edit.key} = `, edit.text, indent);
    if (section) splice(last?.lastLine ?? section.line, 0, added);
    else splice(lines.length, 0, [...(bare.at(-1)?.trim() ? [''] : []), `[${edit.section}]`, ...added]);
  }
  const result = lines.join('');
  return lacksLastEnd ? result.replace(/(\r\n?|\n)$/, '') : result;
}
