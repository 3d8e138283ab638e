import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { decodeText, decodeVerbatim, encodeLike } from '../../src/files/text.js';
import { testWith } from '../support/judges.js';
import { config, REPOSITORY, sandbox, snapshot } from '../support/sandbox.js';

const crlf = (text) => text.replaceAll('\n', '\r\n');
const utf16 = (text) => Buffer.from(text, 'utf16le');
const utf32 = (text) =>
  Buffer.from(Uint32Array.from([...text], (character) => character.codePointAt(0)).buffer);
const latin1 = (text) => Buffer.from(text, 'latin1');

const ENCODINGS = {
  'a BOM': (text) => Buffer.from(`\ufeff${text}`),
  'UTF-16 with CRLF': (text) => utf16(`\ufeff${crlf(text)}`),
  'UTF-16BE': (text) => utf16(`\ufeff${text}`).swap16(),
  'UTF-16 without a BOM': utf16,
  'UTF-32': (text) => utf32(`\ufeff${text}`),
  CRLF: (text) => Buffer.from(crlf(text)),
  CR: (text) => Buffer.from(text.replaceAll('\n', '\r')),
};
const untidy = (text) => text.replace(/^ +/gm, '\t').replaceAll('\n', ' \t\n').trimEnd();

describe('the decoder', () => {
  const text = '[metadata]\nauthor = Größe 日本語 😀\n';

  test.each(Object.entries(ENCODINGS))('reads and writes %s', (_, save) => {
    const bytes = save(text);
    expect(decodeText(bytes, 'f')).toBe(text);
    expect(encodeLike(bytes, decodeVerbatim(bytes, 'f'), 'f')).toEqual(bytes);
  });

  test('drops a second BOM and a last Ctrl-Z', () => {
    expect(decodeText(Buffer.from(`\ufeff\ufeff${text}\x1a`), 'f')).toBe(text);
  });

  test.each([
    ['cp1252', '\x80 \x93\xe9\x94', '€ “é”'],
    ['latin-1', '\xe9', 'é'],
    ['koi8_r', '\xcd\xc9\xd2', 'мир'],
    ['cp932', '\x93\xfa\x96\x7b', '日本'],
  ])('reads a declared %s', (label, bytes, expected) => {
    expect(decodeText(latin1(`# -*- coding: ${label} -*-\n${bytes}`), 'f').split('\n')[1]).toBe(expected);
  });

  test('writes into a declared code page only what it can hold', () => {
    const original = latin1('# coding: cp1252\n\xe9');
    expect(encodeLike(original, 'é€', 'f')).toEqual(latin1('\xe9\x80'));
    expect(() => encodeLike(original, '日', 'f')).toThrow("'日' can't be written in windows-1252");
  });

  test.each([
    [latin1('[metadata]\r\nauthor = Caf\xe9 \x80'), /^f:2: .*not UTF-8.*Windows-1252.*'author = Café €'/],
    [latin1('author = \xec\xe8\xf0'), /as Windows-1251: 'author = мир'/],
    [latin1('# coding: klingon\n\xe9'), /^f:1: the encoding 'klingon'/],
    [utf16('\ufeffab').subarray(0, -1), /starts as UTF-16LE/],
    [Buffer.concat([Buffer.from(text.repeat(30)), utf16('more\n')]), /^f:61: .*mixes UTF-8 and UTF-16/],
  ])('refuses what it would have to guess (%#)', (bytes, message) => {
    expect(() => decodeText(bytes, 'f')).toThrow(message);
  });
});

const README = '# Größe\n\nText – with “quotes”.\n';
const SHELL = '#!/bin/sh\nif true; then\n  echo größe\nfi\n';
const PROJECTS = {
  'setup.cfg': {
    'setup.cfg':
      '[metadata]\nname = demo\nversion = 1.0\nauthor = Größe\nlong_description = file: README.md\nclassifiers =\n    Topic :: Utilities\n    Typing :: Typed\n\n[options]\npackages = pkg\ninclude_package_data = yes\nscripts =\n    bin/py\n    bin/sh\n',
    'pyproject.toml': '[build-system]\nrequires = ["setuptools"]\nbuild-backend = "setuptools.build_meta"\n',
    'MANIFEST.in': '# data\ninclude pkg/a.txt \\\n  pkg/b.txt\n',
    'README.md': README,
    'bin/py': '#!/usr/bin/env python\nprint("größe")\n',
    'bin/sh': SHELL,
  },
  'pyproject.toml': {
    'pyproject.toml':
      '[project]\nname = "demo"\nversion = "1.0"\nreadme = "README.md"\nauthors = [\n  {name = "Größe"},\n]\n\n[tool.setuptools]\npackages = ["pkg"]\n',
    'README.md': README,
  },
  'setup.config.json': {
    'setup.config.json': `${config({ author: 'Größe', readme: 'README.md', packages: ['pkg'] })}\n`,
    'README.md': README,
  },
  'setup.config.ts': {
    'setup.config.ts':
      "const author: string = 'Größe';\nexport default {\n  name: 'demo', version: '1.0', author, packages: ['pkg'] };\n",
  },
};
const PACKAGE = { 'pkg/__init__.py': '', 'pkg/a.txt': '', 'pkg/b.txt': '' };

function saved(files, save, keep = () => false) {
  return Object.fromEntries(
    Object.entries(files).map(([name, text]) => [name, keep(name) ? text : save(text)]),
  );
}

describe.each(Object.entries(PROJECTS))('a project described by %s', (_, files) => {
  testWith('python', 'gives the same wheel however its files are saved', () => {
    const wheelOf = (texts) => {
      const box = sandbox(PACKAGE, texts);
      box.run('bdist_wheel');
      return snapshot(box.path('dist'));
    };
    const clean = wheelOf(files);
    expect(Object.keys(clean)).toEqual(['demo-1.0-py3-none-any.whl']);
    for (const form of ['a BOM', 'UTF-16 with CRLF', 'CRLF'])
      expect(wheelOf(saved(files, ENCODINGS[form])), form).toEqual(clean);
    // In a README or a script, spaces are content.
    expect(wheelOf(saved(files, untidy, (name) => /README|bin\/|MANIFEST/.test(name)))).toEqual(clean);
  });
});

testWith(
  ['python:pip', 'python:setuptools', 'python:wheel'],
  'pip installs the sdist of a project saved as UTF-16, and its scripts run',
  () => {
    const box = sandbox(PACKAGE, saved(PROJECTS['setup.cfg'], ENCODINGS['UTF-16 with CRLF']));
    const [{ path }] = box.json('sdist').artifacts;
    const python = box.venv();
    box.tool([python, '-m', 'pip', 'install', '--no-build-isolation', '--no-deps', path]);
    for (const script of ['py', 'sh']) expect(box.tool([join(python, '..', script)])).toBe('größe\n');
    expect(box.tool([python, '-m', 'pip', 'show', '--files', 'demo'])).toMatch(/Author: Größe.*pkg\/b\.txt/s);
  },
);

for (const form of ['a BOM', 'UTF-16 with CRLF']) {
  testWith('npm', `a package.json and a command with ${form} work, installed by us or by npm`, () => {
    const files = {
      'package.json': '{\n  "name": "demo",\n  "version": "1.0.0",\n  "bin": { "demo": "cli.js" }\n}\n',
      'cli.js': '#!/usr/bin/env node\nconsole.log("größe", require("./package.json").name);\n',
    };
    const box = sandbox(saved(files, ENCODINGS[form]));
    box.run('install --prefix ../ours');
    const { artifacts } = box.json('sdist bdist_npm');
    for (const [at, { path }] of artifacts.entries())
      box.tool(['npm', 'install', '--global', '--prefix', box.path(`../npm${at}`), path], { cwd: box.home });
    for (const prefix of ['ours', 'npm0', 'npm1'])
      expect(box.tool([box.path('..', prefix, 'bin/demo')])).toBe('größe demo\n');
  });
}

test('a script keeps the bytes of its code page, and of data appended to it', () => {
  const scripts = {
    old: latin1('#!/bin/sh\r\necho \xe9\r\n'),
    packed: latin1('#!/bin/sh\nexit\n\0\r\n\xff'),
    'run.bat': '@echo off\r\n',
  };
  const box = sandbox({ ...scripts, 'setup.config.json': config({ scripts: Object.keys(scripts) }) });
  box.run('install --prefix out');
  const installed = (name) => box.tool(['cat', `out/bin/${name}`], { encoding: 'latin1' });
  expect(Object.keys(scripts).map(installed)).toEqual([
    '#!/bin/sh\necho \xe9\n',
    '#!/bin/sh\nexit\n\0\r\n\xff',
    '@echo off\r\n',
  ]);
});

test('a README in a legacy code page is refused, and nothing is made', () => {
  const box = sandbox({
    'setup.config.json': config({ readme: 'README.md' }),
    'README.md': latin1('Title\nGröße'),
  });
  expect(box.fails('sdist')).toMatch(/README.md:2: .*Windows-1252/);
  expect(box.exists('dist')).toBe(false);
});

describe('names', () => {
  testWith('python', 'folders with spaces and non-ASCII letters work under LC_ALL=C', () => {
    const box = sandbox();
    const [project, home, temp] = ['my größe', 'ホーム dir', 'tmp é'].map((name) => box.path(name));
    cpSync(join(REPOSITORY, 'fixtures/python-tides'), project, { recursive: true });
    box.write({
      'my größe/src/tidewatch/größe.py': '',
      'my größe/src/tidewatch/data/日本語.txt': '',
      'tmp é/x': '',
    });
    box.write({ 'ホーム dir/.pkgsetup.cfg': '[install]\nhome = ~/目標 dir\n' });
    const python = box.venv({ name: 'env ü', bare: true });
    const env = {
      LC_ALL: 'C',
      LANG: 'C',
      PYTHONUTF8: '0',
      PYTHONCOERCECLOCALE: '0',
      HOME: home,
      TMPDIR: temp,
    };
    const { artifacts } = box.json('sdist bdist_wheel', { cwd: project, env });
    const target = join(home, '目標 dir');
    for (const path of [project, ...artifacts.map((artifact) => artifact.path)]) {
      box.run(['install', path, '--python', python], { env });
      expect(box.files(target).join('\n')).toMatch(/__pycache__\/größe\..*pyc\n.*data\/日本語\.txt/s);
      expect(
        box.tool([join(target, 'bin/tides')], { env: { ...env, PYTHONPATH: join(target, 'lib/python') } }),
      ).toContain('high tide');
      box.run(['uninstall', 'tidewatch', '--python', python], { env });
      expect(box.files(target)).toEqual([]);
    }
  });

  test.runIf(process.platform === 'linux').each(['data/gr\xf6n.txt', 'data/gr\xf6n/x.txt'])(
    '%j is not UTF-8, and is named',
    (name) => {
      const box = sandbox({ 'setup.config.json': config(), 'MANIFEST.in': 'graft data\n' });
      const path = (text) => Buffer.concat([Buffer.from(`${box.root}/`), latin1(text)]);
      mkdirSync(path(name.replace(/\/[^/]*$/, '')), { recursive: true });
      writeFileSync(path(name), '');
      expect(box.fails('sdist')).toMatch(/data\/gr\ufffdn.*not valid UTF-8/);
    },
  );
});
