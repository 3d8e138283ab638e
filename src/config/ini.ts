import { PkgsetupError } from '../project/errors.js';
import { limitOf } from '../project/limits.js';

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
  const keyLines = new Map<string, number>();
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
      keyLines.clear();
      return;
    }
    if (!section)
      throw fault('this line stands before any [section]', 'Put a header such as [sdist] above it.');
    const delimiter = content.search(/[=:]/);
    if (delimiter <= 0) {
      section.fault ??= fault(
        `'${content.slice(0, 60)}' is not an entry`,
        "Write 'key = value', or indent the line if it continues the value above.",
      );
      return;
    }
    const key = content.slice(0, delimiter).trim();
    const twin = keyLines.get(key);
    keyLines.set(key, line);
    if (twin) section.fault ??= fault(`'${key}' is already set on line ${twin}`, 'Remove one of the two.');
    entry = { key, value: content.slice(delimiter + 1).trim(), line, lastLine: line };
    section.entries.push(entry);
  });
  return sections;
}

const DEEPEST_REFERENCE = 10;

/**
 * Makes the function that expands `%%` and `%(key)s` as configparser does, from the first entry of `scope`
 * with that key. What configparser rejects stays as it is written: a lone `%`, an unknown key, a circle.
 */
export function interpolator(scope: readonly IniEntry[], file: string): (entry: IniEntry) => string {
  const byKey = new Map<string, IniEntry>();
  for (const entry of [...scope].reverse()) byKey.set(entry.key.toLowerCase(), entry);
  const expanded = new Map<IniEntry, string | undefined>();
  const limit = limitOf('configSize');
  let added = 0;
  const expand = (entry: IniEntry, depth: number): string | undefined => {
    if (expanded.has(entry) || depth > DEEPEST_REFERENCE) return expanded.get(entry);
    expanded.set(entry, undefined);
    const text = entry.value.replace(/%%|%\(([^()\n]+)\)s/g, (whole, name?: string) => {
      if (name === undefined) return '%';
      const target = byKey.get(name.toLowerCase());
      const value = (target && expand(target, depth + 1)) ?? whole;
      added += value.length;
      if (added > limit.value)
        throw limit.exceeded(file, 'its %(key)s references expand to more than', entry.line);
      return value;
    });
    expanded.set(entry, text);
    return text;
  };
  return (entry) => expand(entry, 0) ?? entry.value;
}
