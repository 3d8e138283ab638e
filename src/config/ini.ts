import { PkgsetupError } from '../project/errors.js';

export interface IniEntry {
  /** As written, case included. */
  key: string;
  /** Continuation lines are joined with newlines. */
  value: string;
  line: number;
  lastLine: number;
}

export interface IniSection {
  name: string;
  line: number;
  entries: IniEntry[];
  /** The first fault in the section. It matters only to whoever reads that section. */
  fault?: PkgsetupError;
}

/** Splits a file in the dialect of Python's configparser into sections and entries, with line numbers. */
export function parseIni(text: string, file: string): IniSection[] {
  const sections: IniSection[] = [];
  let entry: IniEntry | undefined;
  let entryIndent = 0;
  let blankLines = 0;
  text.split('\n').forEach((raw, index) => {
    const line = index + 1;
    const content = raw.trim();
    const indent = raw.search(/\S/);
    const section = sections.at(-1);
    const fault = (problem: string, hint: string): PkgsetupError =>
      new PkgsetupError('config', problem, { file, line, hint });
    if (content === '') blankLines++;
    if (content === '' || content[0] === '#' || content[0] === ';') return;
    if (entry && indent > entryIndent) {
      entry.value += '\n'.repeat(blankLines + 1) + content;
      entry.lastLine = line;
      blankLines = 0;
      return;
    }
    [entry, entryIndent, blankLines] = [undefined, indent, 0];
    const name = /^\[(.+?)\]\s*[#;]/.exec(content)?.[1] ?? /^\[(.+)\]/.exec(content)?.[1];
    if (name !== undefined) {
      sections.push({ name: name.trim(), line, entries: [] });
      return;
    }
    if (!section)
      throw fault('this line stands before any [section]', 'Put a header such as [sdist] above it.');
    const delimiter = content.search(/[=:]/);
    if (delimiter < 0) {
      section.fault ??= fault(
        `'${content.slice(0, 60)}' is not an entry`,
        "Write 'key = value', or indent the line if it continues the value above.",
      );
      return;
    }
    const key = content.slice(0, delimiter).trim();
    const twin = section.entries.find((other) => other.key === key);
    if (twin)
      section.fault ??= fault(`'${key}' is already set on line ${twin.line}`, 'Remove one of the two.');
    entry = { key, value: content.slice(delimiter + 1).trim(), line, lastLine: line };
    section.entries.push(entry);
  });
  return sections;
}

/** Expands `%%` and `%(key)s` as configparser does. A lone `%`, which configparser rejects, stays. */
export function interpolate(value: string, scope: readonly IniEntry[], depth = 0): string {
  return value.replace(/%%|%\(([^)\n]+)\)s/g, (whole, name?: string) => {
    if (name === undefined) return '%';
    const target = scope.find(({ key }) => key.toLowerCase() === name.toLowerCase());
    return target && depth < 3 ? interpolate(target.value, scope, depth + 1) : whole;
  });
}
