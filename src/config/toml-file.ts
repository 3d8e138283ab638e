import { PkgsetupError } from '../project/errors.js';
import type { Origin } from '../project/origin.js';
import { isRecord } from '../project/project.js';
import { wrongType } from './shapes.js';

/** A parsed TOML file. A path is dotted, as in `tool.setuptools.packages`. */
export class TomlFile {
  private constructor(
    private readonly data: unknown,
    private readonly text: string,
    readonly file: string,
  ) {}

  static async parse(text: string, file = 'pyproject.toml'): Promise<TomlFile> {
    const { parse, TomlError } = await import('smol-toml');
    try {
      return new TomlFile(parse(text, { integersAsBigInt: 'asNeeded' }), text, file);
    } catch (error) {
      if (!(error instanceof TomlError)) throw error;
      const problem = error.message.split('\n')[0]?.replace(/^Invalid TOML document: /, '');
      throw new PkgsetupError('config', `not valid TOML: ${problem}`, {
        file,
        line: error.line,
        hint: `Look at column ${error.column} of that line.`,
      });
    }
  }

  /** A copy whose data `change` has edited. The origins stay those of this file. */
  edited(change: (document: Record<string, unknown>) => void): TomlFile {
    const data = structuredClone(this.data) as Record<string, unknown>;
    change(data);
    return new TomlFile(data, this.text, this.file);
  }

  get(path: string): unknown {
    return path
      .split('.')
      .filter(Boolean)
      .reduce((table, name) => (isRecord(table) ? table[name] : undefined), this.data);
  }

  /** The same file with other values in the top-level table `name`. Undefined takes a key out. */
  with(name: string, values: Readonly<Record<string, unknown>>): TomlFile {
    const entries = Object.entries({ ...this.table(name), ...values }).filter(
      ([, value]) => value !== undefined,
    );
    return new TomlFile({ ...this.table(''), [name]: Object.fromEntries(entries) }, this.text, this.file);
  }

  /** Empty if it is not there. */
  table(path: string): Record<string, unknown> {
    const value = this.get(path) ?? {};
    if (!isRecord(value)) throw wrongType(this.origin(path), 'a table', value);
    return value;
  }

  /** The line is that of the longest start of `path` that a header or a key spells. */
  origin(path: string): Origin {
    let table = '';
    let best = { length: 0, line: undefined as number | undefined };
    this.text.split('\n').forEach((line, index) => {
      const [, header, key] = /^\s*(?:\[+([\w."' -]+)\]+\s*(?:#.*)?$|([\w."' -]+)=)/.exec(line) ?? [];
      const name = (header ?? key)?.replace(/["' ]/g, '');
      if (name === undefined) return;
      if (header) table = `${name}.`;
      const spelled = header ? table : `${table}${name}.`;
      const length = `${path}.`.startsWith(spelled)
        ? spelled.length
        : spelled.startsWith(`${path}.`)
          ? path.length + 1
          : 0;
      if (length > best.length) best = { length, line: index + 1 };
    });
    return { source: 'manifest', file: this.file, line: best.line, key: path };
  }
}
