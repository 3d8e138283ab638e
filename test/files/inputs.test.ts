import { mkdirSync, symlinkSync, truncateSync } from 'node:fs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Content } from '../../src/files/content.js';
import { SourceTree } from '../../src/files/source-tree.js';
import { contentText, decodeText, lenientText, parseJson, scanText } from '../../src/files/text.js';
import { npmSelection } from '../../src/node/read/npm-selection.js';
import { PYTHON, testWith } from '../support/judges.js';
import { sandbox } from '../support/sandbox.js';

const utf16 = (text) => Buffer.from(text, 'utf16le');
const latin1 = (text) => Buffer.from(text, 'latin1');
const joined = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const treeOf = (box) => new SourceTree(box.root, { warn() {} });

function packed(files) {
  const box = sandbox({ 'a.js': '', 'secret.txt': '', 'größe.txt': '', ...files });
  return npmSelection(treeOf(box), {}, () => {}).paths();
}

describe('a file that a shell appended to in another encoding', () => {
  const lines = Array.from({ length: 24 }, (_, length) => `${'größe*.log'.repeat(3).slice(0, length + 1)}`);

  test.each([
    ['UTF-16 after UTF-8', (line) => joined(`${line}\n`, utf16('secret.txt\r\n'))],
    ['UTF-16 after UTF-8 with no line end', (line) => joined(line, utf16('secret.txt\r\n'))],
    ['marked UTF-16 after UTF-8', (line) => joined(`${line}\r\n`, utf16('\ufeffsecret.txt\r\n'))],
    ['UTF-8 after UTF-16', (line) => joined(utf16('\ufeffa\r\n'), `${line}x\n`)],
    ['UTF-8 amid UTF-16', (line) => joined(utf16('\ufeffa\r\n'), `${line}\r\n`, utf16('b\r\n'))],
  ])('is refused: %s', (_, make) => {
    for (const line of lines) expect(() => decodeText(make(line), 'f'), line).toThrow(/^f:.*UTF-16/);
  });

  test.each(['你好\n上下\n', 'こんにちは\n', 'ਪੰਜਾਬੀ ਭਾਸ਼ਾ\n', 'a\n“ગુજરાતી”\n', 'мир\n'])(
    'is not mistaken for %j',
    (text) => {
      expect(decodeText(utf16(`\ufeff${text}`), 'f')).toBe(text);
    },
  );
});

describe.each(['.npmignore', '.gitignore'])('%s', (name) => {
  test.each([
    ['UTF-16', utf16('\ufeffsecret.txt\r\ngröße.txt\r\n')],
    ['CR', 'secret.txt\rgröße.txt\r'],
    ['a last Ctrl-Z', 'größe.txt\r\nsecret.txt\x1a'],
    ['a comment in a code page', joined(latin1('# f\xfcr npm\n'), 'secret.txt\ngröße.txt\n')],
    ['a declared code page', latin1('# coding: cp1252\nsecret.txt\ngr\xf6\xdfe.txt\n')],
  ])('is read with %s', (_, bytes) => {
    expect(packed({ [name]: bytes })).toEqual(['a.js']);
  });

  test.each([
    [joined('*.log\n', utf16('secret.txt\r\n')), ':2: the file has a zero byte'],
    [joined('*.logs\n', utf16('secret.txt\r\n')), ':2: the file has a zero byte'],
    [latin1('secret.txt\ngr\xf6\xdfe.txt\n'), ':2: the file is not UTF-8'],
    [Array.from({ length: 100_001 }, (_, at) => at).join('\n'), ': the file has more patterns than'],
    [Array.from({ length: 30 }, (_, at) => `${at}{1..4000}`).join('\n'), ': the file has more patterns than'],
    ['*a'.repeat(40_000), ': a pattern has over 65536 characters'],
  ])('is refused by name (%#)', (bytes, message) => {
    expect(() => packed({ [`sub/${name}`]: bytes })).toThrow(`sub/${name}${message}`);
  });

  test('is refused unread when it is huge', () => {
    const box = sandbox({ 'package.json': '{"name":"demo","version":"1.0.0"}', [name]: '' });
    truncateSync(box.path(name), 18 << 20);
    expect(box.fails('sdist')).toContain(`${name}: the file is larger than the limit of 16M`);
  });
});

test('a long ignore file selects what its deciding lines select', () => {
  const rules = ['*.txt', '!secret.*', '[ab].js', 'lib/*', '!lib/keep/**', '*.txt', '!GRÖßE.txt', '?'];
  const files = { 'lib/x.js': '', 'lib/keep/y.js': '', z: '' };
  const padded = rules.flatMap((rule, row) => [
    rule,
    ...Array.from({ length: 200 }, (_, at) => `no${row}-${at}`),
  ]);
  for (const lines of [rules, padded])
    expect(packed({ ...files, '.npmignore': lines.join('\n') })).toEqual(['größe.txt', 'lib/keep/y.js']);
});

test('few links that repeat a large folder end at a limit', () => {
  const box = sandbox(Object.fromEntries(Array.from({ length: 200 }, (_, at) => [`d11/${at}`, ''])));
  for (let level = 0; level < 11; level++) {
    mkdirSync(box.path(`d${level}`));
    for (const name of 'xy') symlinkSync(`../d${level + 1}`, box.path(`d${level}/${name}`));
  }
  vi.stubEnv('PKGSETUP_MAX_ENTRIES', '1000');
  onTestFinished(() => vi.unstubAllEnvs());
  expect(treeOf(box).glob('d9/**')).toHaveLength(800);
  expect(() => treeOf(box).glob('d0/**')).toThrow('repeat more files than the limit of 1000');
});

test('source code is searched in any encoding, and metadata within the limit', () => {
  for (const bytes of [
    utf16('\ufeffimport a # é'),
    Buffer.from('\ufeffimport a'),
    latin1('import a # \xe9'),
  ]) {
    expect(scanText(Content.of(bytes))).toMatch(/^import a/);
    expect(lenientText(Content.of(bytes), 'f')).toMatch(/^import a/);
  }
  const huge = Content.file('never read', 17 << 20);
  for (const read of [contentText, lenientText])
    expect(() => read(huge, 'f')).toThrow('f: the file is larger');
});

testWith(
  'python:tomllib',
  "other tools' TOML values are accepted, and survive in a rewritten pyproject.toml",
  () => {
    const values = [
      ...['9223372036854775807', '-9223372036854775808', '0x7fff_ffff_ffff_ffff', '0', '-0'],
      ...['1.0', '-0.0', '-0e0', '-0.5', '1e-0', '1e22', '5e-324', '9007199254740992.0', '-inf', 'nan'],
      ...['1979-05-27T07:32:00.123456-07:00', '1979-05-27 07:32:00', '1979-05-27', '00:32:00.999999'],
      ...['"07:32:00"', "'''\n-0.0\n'''", '"""a\\"""\n07:32:00""""', '[1, 2.0, { at = 07:32:00.000001 }]'],
    ];
    const table = values.map((value, at) => `k${at} = ${value} # it's 07:32\n`).join('');
    const box = sandbox({
      'pyproject.toml': `[project]\nname = "demo"\nversion = "1.0"\n[tool.other]\n${table}`,
      'demo.py': '',
    });
    box.run('--set version=2.0 sdist');
    const script = `import tarfile, tomllib
packed = tarfile.open('dist/demo-2.0.tar.gz').extractfile('demo-2.0/pyproject.toml')
for data in map(tomllib.load, [open('pyproject.toml', 'rb'), packed]): print(data['project']['version'], data['tool']['other'])`;
    const [before, after] = box.tool([PYTHON, '-c', script]).split('\n');
    expect(after).toBe(before.replace('1.0', '2.0'));
  },
);

test('JSON that is nested too deeply is refused by name', () => {
  const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);
  expect(parseJson(nested(500), 'f')).toHaveLength(1);
  expect(() => parseJson(nested(20_000), 'f')).toThrow('f: a value is nested over 1000 levels deep');
});
