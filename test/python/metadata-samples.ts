import exceptions from 'spdx-exceptions/index.json' with { type: 'json' };

/** Seeded text for metadata fields: mostly valid, in odd spellings, and now and then damaged. */
export class Samples {
  constructor(private state: number) {}

  below(limit: number): number {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) >>> 0;
    return Math.floor((this.state / 2 ** 32) * limit);
  }

  pick = <Item>(...items: Item[]): Item => items[this.below(items.length)];
  word = (words: string): string => this.pick(...words.split(' '));
  maybe = (oneIn: number, make: () => string): string => (this.below(oneIn) === 0 ? make() : '');
  some = (most: number, make: () => string): string[] => Array.from({ length: 1 + this.below(most) }, make);
  space = (): string => this.pick('', '', '', ' ', ' ', '\t');
  anyCase = (text: string): string => this.pick(text, text, text.toLowerCase(), text.toUpperCase());

  /** One time in three, a character is put in, taken out or replaced. */
  damaged(text: string): string {
    if (this.below(3) > 0) return text;
    const at = this.below(text.length + 1);
    const stray = this.pick('', '', ...' ,,..;*+-_!=<()[]@"\'a1vé٣');
    return text.slice(0, at) + stray + text.slice(at + this.below(2));
  }

  number = (): string =>
    this.word('0 0 0 1 1 1 2 10 007 9007199254740992 9007199254740993 1000000000000000000000');

  version(): string {
    const gap = () => this.pick('', '', '.', '-', '_');
    const part = (labels: string) =>
      gap() + this.anyCase(this.word(labels)) + this.pick('', gap() + this.number(), '1');
    const label = () =>
      this.pick(this.number(), this.word('g1a2b3c4 d20260101 12e4567 0x1F 0b1 Abc Infinity 1e3'));
    return [
      this.maybe(10, () => this.word('v V')),
      this.maybe(10, () => `${this.number()}!`),
      this.some(4, this.number).join('.'),
      this.maybe(3, () => part('a b c rc alpha beta pre preview')),
      this.maybe(4, () => this.pick(part('post rev r'), `-${this.number()}`)),
      this.maybe(4, () => part('dev')),
      this.maybe(4, () => `+${this.some(3, label).join(this.word('. - _'))}`),
    ].join('');
  }

  /** From so few numbers that two are often neighbours. */
  nearVersion(): string {
    const suffixes = ['a0 a1 rc1', '.post0 .post1', '.dev0 .dev1', '+a +1 +a.1 +01 +b'];
    const release = this.word('1 1.0 1.0 1.0.0 1.0.1 1.1 2.0 1!1.0 1.9007199254740992 1.9007199254740993');
    return release + suffixes.map((words) => this.maybe(3, () => this.word(words))).join('');
  }

  specifiers(
    version = () => this.pick(this.version(), this.nearVersion(), this.word('1 1.0 1.0.0')),
  ): string {
    const clause = () =>
      this.word('== != <= >= < > < > ~= ===') + this.space() + version() + this.maybe(8, () => '.*');
    return this.some(this.pick(1, 3), clause).join(`${this.space()},${this.space()}`);
  }

  name = (): string => this.some(3, () => this.word('a B 1 demo Disk x9')).join(this.word('- _ . -- ._'));

  private comparison(): string {
    const [variables, values] = this.pick(
      [
        'python_version python_full_version implementation_version platform_release',
        '3 3.9 3.11 3.11.0 3.13.0 3.* 5.15 x',
      ],
      [
        'os_name os.name sys_platform sys.platform platform_system platform.machine',
        'posix nt linux lin Linux a;b',
      ],
      ['platform_version python_implementation implementation_name', '10 10.0 9 CPython cpython'],
      ['extra extra extras dependency_groups', 'disk-cache Disk_Cache disk dev 1.0'],
    );
    const quote = this.word(`" '`);
    const sides = [this.word(variables), quote + this.word(values) + quote];
    if (this.below(4) === 0) sides.reverse();
    return sides.join(
      this.pick(
        this.space() + this.word('== == != < <= > >= ~= ===') + this.space(),
        ' == ',
        ' >= ',
        ' in ',
        ' not  in ',
      ),
    );
  }

  marker(depth = 2): string {
    const atom = () =>
      depth > 0 && this.below(4) === 0 ? `(${this.space()}${this.marker(depth - 1)})` : this.comparison();
    return this.some(3, atom).reduce((text, next) => `${text} ${this.word('and or')} ${next}`);
  }

  environment(): Record<string, string> {
    const python = this.word('3.9.2 3.11.0 3.13.0rc1 3.13.0+');
    return {
      python_version: python.split('.', 2).join('.'),
      python_full_version: python,
      implementation_version: python.replace('+', ''),
      implementation_name: 'cpython',
      platform_python_implementation: 'CPython',
      platform_release: this.word('5.15 6.1.0-13-amd64 10'),
      platform_version: this.word('10.0 10.0.19045'),
      platform_system: 'Linux',
      platform_machine: 'x86_64',
      os_name: this.word('posix nt'),
      sys_platform: 'linux',
      extra: this.pick('', 'Disk.Cache', 'dev', '1'),
      extras: this.pick('', 'disk_cache,dev'),
      dependency_groups: this.pick('', 'dev'),
    };
  }

  requirement(): string {
    const range = () => this.specifiers(() => this.word('1.0 1.0.0 2.1 v2.1 1.0rc1 3.4.5'));
    const url = () =>
      `@${this.space()}${this.word('https://example.org/a.zip git+https://example.org/a@v1#egg=a;b')} `;
    return [
      this.name(),
      this.maybe(
        3,
        () =>
          `[${this.space()}${this.some(3, () => this.word('x y Disk_Cache')).join(this.pick(',', ' , '))}]`,
      ),
      this.pick(
        () => '',
        range,
        range,
        () => `(${range()})`,
        url,
      )(),
      this.maybe(2, () => `;${this.space()}${this.marker(1)}`),
    ].join(this.space());
  }

  license(depth = 2): string {
    const ids =
      'MIT Apache-2.0 BSD-3-Clause GPL-2.0 GPL-2.0+ GPL-3.0-or-later MPL-2.0+ LicenseRef-Own.1 BSD DocumentRef-a:LicenseRef-b';
    const exception = () =>
      ` ${this.anyCase('With')} ${this.anyCase(this.pick(...exceptions, 'MIT', 'PCRE2-exception'))}`;
    const term = () =>
      (depth > 0 && this.below(5) === 0
        ? `(${this.space()}${this.license(depth - 1)})`
        : this.anyCase(this.word(ids))) + this.maybe(5, exception);
    return this.some(2, term).join(` ${this.anyCase(this.word('And Or'))} ${this.space()}`);
  }

  importName(): string {
    const name = this.some(3, () => this.word('demo demo _core größe 模块 a1 match None import 1a a-b')).join(
      '.',
    );
    return (
      name + this.maybe(3, () => `${this.space()};${this.space()}${this.word('private private public')}`)
    );
  }
}
