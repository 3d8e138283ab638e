import { createHash } from 'node:crypto';
import { readFileSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import {
  evaluate,
  expectSdistRebuilds,
  filesNamed,
  npmInstall,
  packageJson,
  packedByUs,
} from '../node/support.js';
import { testWith } from '../support/judges.js';
import { config, REPOSITORY, sandbox } from '../support/sandbox.js';

const TARBALL = 'dist/demo-1.0.0.tgz';
const shipped = (box, path, tarball = TARBALL) => box.tool(['tar', '-xOf', tarball, `package/${path}`]);

testWith(['npm', 'tar'], 'npm installs the tarball, under the integrity hash that we print', () => {
  const text = '{\r\n\t"version": "1.0.0", "name": "@s/demo",\r\n\t"bin": "./cli.js", "keywords": "a, b"}';
  const box = sandbox({ 'package.json': text, 'index.js': 'exports.a = 1;' });
  box.write({ 'cli.js': '' }).write({ 'cli.js': '#!/usr/bin/env node\nconsole.log("ran");' });
  const { stdout } = box.run('bdist_npm --dist-dir out');
  const tarball = 'out/s-demo-1.0.0.tgz';
  expect(shipped(box, 'package.json', tarball)).toBe(text);
  const app = npmInstall(box, tarball);
  const { integrity } = JSON.parse(box.read(join(app, 'package-lock.json'))).packages['node_modules/@s/demo'];
  expect(stdout).toContain(integrity);
  expect(box.tool([join(app, 'node_modules/.bin/demo')])).toBe('ran\n');
  expect(evaluate(box, '@s/demo', 'm.a', app)).toBe(1);
});

test('the dry run is true, and the JSON holds the hash', () => {
  const box = sandbox({ 'package.json': packageJson(), ...filesNamed('index.js') });
  const result = box.expectTrueDryRun('bdist_npm');
  const hash = createHash('sha512')
    .update(readFileSync(box.path(TARBALL)))
    .digest('base64');
  expect(JSON.stringify(result)).toContain(`"integrity":"sha512-${hash}"`);
  expect(box.exists('build')).toBe(false);
});

testWith(['npm'], "the tarball is at most 2% larger than npm's", () => {
  const box = sandbox({ 'package.json': packageJson() });
  box.tool(['cp', '-r', join(REPOSITORY, 'node_modules/tar/dist'), 'lib']);
  box.tool(['npm', 'pack', '--pack-destination', box.temp]);
  box.run('bdist_npm');
  const theirs = statSync(join(box.temp, 'demo-1.0.0.tgz')).size;
  expect(statSync(box.path(TARBALL)).size).toBeLessThan(theirs * 1.02);
});

testWith(
  'tar',
  "a project's own code in build/ and dist/ ships and survives, and our output never ships",
  () => {
    const own = ['build/lib/tool.js', 'build/main.js', 'dist/bundle.js'];
    const box = sandbox({ 'package.json': packageJson({ main: 'build/main.js' }), ...filesNamed(...own) });
    box.run('bdist_npm');
    const first = readFileSync(box.path(TARBALL));
    box.run('build sdist --formats=gztar,zip --force-manifest bdist');
    utimesSync(box.path('build/main.js'), 5, 5);
    expect(packedByUs(box)).toEqual([...own, 'package.json']);
    expect(readFileSync(box.path(TARBALL)).equals(first)).toBe(true);
    box.run('clean --all');
    expect(box.files('build')).toEqual(['lib/tool.js', 'main.js']);
    expect(box.exists('dist/bundle.js')).toBe(true);
  },
);

testWith('tar', 'a stronger source changes its own field of package.json, and no other', () => {
  const fields = { private: true, description: 'x', version: '1.0.0', name: 'demo', custom: { a: [1] } };
  const box = sandbox({ 'package.json': JSON.stringify(fields) });
  box.run('--set version=2.1 bdist --formats=npm');
  const text = shipped(box, 'package.json', 'dist/demo-2.1.0.tgz');
  expect(Object.entries(JSON.parse(text))).toEqual(Object.entries({ ...fields, version: '2.1.0' }));
});

testWith('tar', '--skip-build packs the earlier build', () => {
  const box = sandbox({ 'package.json': packageJson(), 'index.js': 'old' });
  box.run('build');
  box.write({ 'index.js': 'new' }).run('bdist_npm --skip-build');
  expect(shipped(box, 'index.js')).toBe('old');
});

testWith(['npm', 'tar'], 'scripts become commands, and data files stay in the package with a warning', () => {
  const box = sandbox({
    'setup.config.json': config({
      modules: ['demo'],
      scripts: ['tools/hello'],
      dataFiles: { 'share/man/man1': ['hello.1'], '/etc/demo': ['demo.conf'] },
      entryPoints: { console_scripts: ['answer = demo:main'] },
    }),
    'demo.js': 'exports.main = () => console.log(42);',
    'tools/hello': '#!/bin/sh\necho hello\n',
    ...filesNamed('hello.1', 'demo.conf'),
  });
  expect(box.run('bdist_npm').stderr).toMatch(/stay inside it: .*etc\/demo\/demo\.conf/);
  expect(JSON.parse(shipped(box, 'package.json')).man).toEqual(['share/man/man1/hello.1']);
  const bin = join(npmInstall(box, TARBALL), 'node_modules/.bin');
  expect([box.tool([join(bin, 'hello')]), box.tool([join(bin, 'answer')])]).toEqual(['hello\n', '42\n']);
  expectSdistRebuilds(box);
});

test('install links the commands of a bin list and of directories.bin', () => {
  for (const fields of [{ bin: ['tools/hi'] }, { directories: { bin: 'tools' } }]) {
    const box = sandbox({ 'package.json': packageJson(fields), 'tools/hi': '#!/bin/sh\necho hi\n' });
    box.run(['install', '--home', box.home]);
    expect(box.tool([join(box.home, 'bin/hi')])).toBe('hi\n');
  }
});

testWith('tar', 'a package.json saved as UTF-16 ships as UTF-8', () => {
  const box = sandbox({ 'package.json': Buffer.from(`\uFEFF${packageJson()}`, 'utf16le') });
  box.run('bdist_npm');
  expect(shipped(box, 'package.json')).toBe(packageJson());
});

test.each([
  ['{\n"name": "demo",\n}', /package\.json:3: not valid JSON/],
  ['{"name": "demo"}', /package\.json: an npm package needs a version/],
  [packageJson({ version: 'one\ntwo' }), /package\.json:1: version: 'one.*two' is not a semver/s],
  [packageJson({ files: 'lib' }), /package\.json:1: files: .*a list/],
])('a bad package.json is named: %s', (text, message) => {
  const box = sandbox({ 'package.json': text });
  expect(box.fails('bdist_npm')).toMatch(message);
  expect(box.exists('dist')).toBe(false);
});

test('an entry file that is not built yet is named, with what to run', () => {
  const box = sandbox({ 'package.json': packageJson({ main: 'dist/i.js', scripts: { build: 'tsc' } }) });
  expect(box.run('build').stderr).toMatch(/main: 'dist\/i\.js' is not in the package\s+Run 'npm run build'/);
});

test('a Python project is sent to bdist_wheel', () => {
  expect(sandbox('python-tides').fails('bdist_npm')).toContain('Use bdist_wheel');
});
