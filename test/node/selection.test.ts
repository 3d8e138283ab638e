import { rmSync } from 'node:fs';
import fc from 'fast-check';
import packlist from 'npm-packlist';
import { expect, test } from 'vitest';
import { SourceTree } from '../../src/files/source-tree.js';
import { npmSelection } from '../../src/node/read/npm-selection.js';
import { testWith } from '../support/judges.js';
import { config, sandbox } from '../support/sandbox.js';
import { expectSameAsNpm, filesNamed, link, packageJson, packedByUs } from './support.js';

const selected = (box, json) => npmSelection(new SourceTree(box.root, { warn() {} }), json, () => {}).paths();

const FOLDERS = ['lib', 'Lib', 'test', 'build', '.git', 'node_modules', 'CVS', 'a.js', 'archived-packages'];
const NAMES = [
  ...['a.js', 'B.JS', 'c.d.ts', '.hidden', 'README.md', 'readme.md~', 'LICENCE', 'x.orig', '.npmrc'],
  ...['yarn.lock', 'config.gypi', '.DS_Store', '._x', 'package.json', 'a b', 'ü.js'],
];
const WILD = [
  '*',
  '**',
  '*.js',
  '*.{js,ts}',
  '[ab].js',
  '?.d.ts',
  '.*',
  '+(a|c)*',
  'l*',
  '*a*.*j*',
  '.',
  '..',
];

test('random trees, ignore files and package.json fields give the files of npm-packlist', async () => {
  const pick = (...lists) => fc.constantFrom(...lists.flat());
  const folder = fc.array(pick(FOLDERS, ['lib', 'lib', 'test']), { maxLength: 3 });
  const path = fc.tuple(folder, pick(NAMES.slice(1), ['i.js'])).map((parts) => parts.flat().join('/'));
  const pattern = fc
    .tuple(
      pick(['', '', '', '!', '!', '!!']),
      pick(['', '', '', '/', './']),
      fc.array(pick(FOLDERS, NAMES, WILD.slice(0, -1), ['lib', 'lib', 'lib', 'test', 'i.js']), {
        minLength: 1,
        maxLength: 3,
      }),
      pick(['', '', '', '/', '/*', ' ']),
    )
    .map(([sign, start, parts, end]) => sign + start + parts.join('/') + end);
  const project = fc.array(path, { minLength: 12, maxLength: 30 }).chain((paths) => {
    const rule = fc.oneof(pattern, pattern, pick(paths), pick(paths.map((name) => `!${name}`)));
    const rules = fc.array(rule, { maxLength: 5 });
    return fc.record({
      paths: fc.constant(paths),
      ignores: fc.array(fc.tuple(folder, pick(['.npmignore', '.gitignore']), rules), { maxLength: 5 }),
      fields: fc.record(
        {
          files: rules,
          main: pick(paths, [`./${paths[0]}`]),
          browser: pick(paths),
          bin: fc.record({ x: pick(paths) }),
        },
        { requiredKeys: [] },
      ),
    });
  });
  const box = sandbox();
  const property = fc.asyncProperty(project, async ({ paths, ignores, fields }) => {
    rmSync(box.root, { recursive: true });
    box.write(filesNamed(...paths, 'package.json'));
    for (const [parts, name, rules] of ignores)
      box.write({ [[...parts, name].join('/')]: rules.join('\r\n') });
    const json = { name: 'demo', ...fields };
    const theirs = await packlist({ path: box.root, package: json, isProjectRoot: true });
    expect(selected(box, json)).toEqual(theirs.sort());
  });
  await fc.assert(property, { seed: 11, numRuns: 100 });
});

testWith(['npm', 'tar'], 'entry files and directories.bin ship although `files` omits them', () => {
  const box = sandbox({
    'package.json': packageJson({ files: ['lib'], main: 'main.js', directories: { bin: './tools' } }),
    ...filesNamed(
      'main.js',
      'lib/a.js',
      'tools/run',
      'tools/deep/more',
      'tools/.hidden',
      'other.js',
      'Readme',
    ),
  });
  expect(expectSameAsNpm(box)).toContain('tools/deep/more');
});

const workspace = (more) =>
  sandbox({
    'package.json': packageJson({ name: 'root', workspaces: ['packages/*', '!packages/apart'] }),
    '.gitignore': '*.log\ngenerated\n',
    'packages/.npmignore': '*.tmp\n',
    'packages/a/package.json': packageJson(),
    'packages/apart/package.json': packageJson({ name: 'apart' }),
    ...filesNamed(
      ...['i.js', 'x.log', 'y.tmp', 'z.txt', 'generated/g.js'].map((name) => `packages/a/${name}`),
    ),
    ...filesNamed('packages/apart/x.log'),
    ...more,
  });

testWith(
  ['npm', 'tar'],
  'a workspace member obeys the ignore files above it, and a non-member does not',
  () => {
    const box = workspace();
    expect(expectSameAsNpm(box, 'packages/a')).toEqual(['i.js', 'package.json', 'z.txt']);
    expect(expectSameAsNpm(box, 'packages/apart')).toContain('x.log');
  },
);

testWith(['npm', 'tar'], 'a workspace member adds its own ignore file to those above it', () => {
  const box = workspace({ 'packages/a/.npmignore': '*.txt\n!generated\n' });
  expectSameAsNpm(box);
  expect(expectSameAsNpm(box, 'packages/a')).toEqual(['generated/g.js', 'i.js', 'package.json']);
});

testWith(['npm', 'tar'], 'bundled dependencies ship with all that they need, linked ones too', () => {
  const box = sandbox({
    'package.json': packageJson({
      files: ['i.js'],
      dependencies: { a: '1', '@s/linked': 'file:vendor/linked', plain: '1' },
      devDependencies: { dev: '1' },
      bundledDependencies: ['a', '@s/linked', 'dev'],
    }),
    'node_modules/a/package.json': packageJson({ name: 'a', dependencies: { b: '1', c: '1' } }),
    'node_modules/a/.npmignore': 'i.js',
    'node_modules/a/node_modules/c/package.json': packageJson({ name: 'c', dependencies: { a: '1' } }),
    'node_modules/b/package.json': packageJson({ name: 'b', files: ['i.js'] }),
    'node_modules/dev/package.json': packageJson({ name: 'dev' }),
    'node_modules/plain/package.json': packageJson({ name: 'plain' }),
    'vendor/linked/package.json': packageJson({ name: '@s/linked' }),
    'vendor/linked/.gitignore': 'no.js',
    ...filesNamed(
      'i.js',
      'node_modules/a/i.js',
      'node_modules/b/i.js',
      'node_modules/b/no.js',
      'vendor/linked/no.js',
    ),
  });
  link(box, 'node_modules/@s/linked', '../../vendor/linked');
  expect(expectSameAsNpm(box)).toContain('node_modules/a/node_modules/c/package.json');
  box.remove('node_modules/a');
  expect(box.run('bdist_npm').stderr).toMatch(/'a' is not bundled.*npm install/);
});

testWith(['npm', 'tar'], 'links and names with a star are left out as npm does, but not in silence', () => {
  const box = sandbox({ 'package.json': packageJson(), ...filesNamed('a.js', 'b*.js', '@types/x.d.ts') });
  link(box, 'alias.js', 'a.js');
  link(box, 'up', '..');
  expectSameAsNpm(box);
  expect(box.run('bdist_npm').stderr).toMatch(/alias\.js is a link[\s\S]*b\*\.js has a '\*'/);
});

testWith('tar', 'a setup.config without modules keeps the selection, and is not packed itself', () => {
  const box = sandbox({
    'package.json': packageJson(),
    'setup.config.json': config(),
    ...filesNamed('a.js'),
  });
  expect(packedByUs(box)).toEqual(['a.js', 'package.json']);
  box.run('sdist');
  expect(box.archiveFiles('dist/demo-1.0.tar.gz')).toContain('demo-1.0/setup.config.json');
});

test('a project of scripts and data with no package.json gets no selection', () => {
  const box = sandbox({ 'setup.config.json': config({ scripts: ['run'] }), run: '#!/bin/sh\n', 'a.js': '' });
  box.run('build');
  expect(box.files('build/lib')).toEqual(['package.json']);
});

test('a pattern of many stars ends, and one of too many alternatives is refused', () => {
  const name = `${'a'.repeat(100)}.js`;
  const box = sandbox({ 'package.json': packageJson(), [name]: '', '.npmignore': `${'*a'.repeat(15)}*b` });
  expect(selected(box, {})).toContain(name);
  box.write({ '.npmignore': '{a,b}'.repeat(30) });
  expect(box.fails('bdist_npm')).toContain('alternatives');
});
