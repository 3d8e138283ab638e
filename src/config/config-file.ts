import { readText } from '../files/text.js';
import type { Origin, Source } from '../project/origin.js';
import { interpolator, parseIni } from './ini.js';

export interface ConfigEntry {
  key: string;
  text: string;
  origin: Origin;
}

/** Command names and section names ignore case, and take `-` for `_`. */
export function normalName(name: string): string {
  return name.toLowerCase().replaceAll('-', '_');
}

/** One INI file. A section is checked only when it is read, so other tools' sections can hold anything. */
export class ConfigFile {
  private readonly sections;

  constructor(
    text: string,
    /** The name that messages use. */
    readonly file: string,
    readonly source: Source,
  ) {
    this.sections = parseIni(text, file);
  }

  static read(path: string, source: Source, file: string = path): ConfigFile | undefined {
    const text = readText(path, file);
    return text === undefined ? undefined : new ConfigFile(text, file, source);
  }

  get sectionNames(): string[] {
    return [...new Set(this.sections.map(({ name }) => normalName(name)))];
  }

  /** The line of a section's header. */
  lineOf(name: string): number | undefined {
    return this.sections.find((section) => normalName(section.name) === name)?.line;
  }

  /** Unlike `entries`, this takes a section that is not well formed. */
  keysOf(name: string): string[] {
    return this.sections
      .filter((section) => normalName(section.name) === name)
      .flatMap(({ entries }) => entries.map(({ key }) => key));
  }

  entries(name: string): ConfigEntry[] {
    const defaults = this.sections.find((section) => section.name === 'DEFAULT')?.entries ?? [];
    return this.sections
      .filter((section) => normalName(section.name) === name)
      .flatMap(({ entries, fault }) => {
        if (fault) throw fault;
        const expand = interpolator([...entries, ...defaults], this.file);
        return entries.map((entry) => ({
          key: entry.key,
          text: expand(entry).trim(),
          origin: { source: this.source, file: this.file, line: entry.line, key: `[${name}] ${entry.key}` },
        }));
      });
  }
}
