import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, renameSync, statSync, symlinkSync, utimesSync } from 'node:fs';
import { expect, test } from 'vitest';
import { testWith } from '../support/judges.js';
import { CLI, config, sandbox, snapshot } from '../support/sandbox.js';

const LEDGER = '.pkgsetup-build.json';
const project = (files = {}, keys = {}) =>
  sandbox({
    'setup.config.json': config({ packages: ['pkg'], packageData: { pkg: ['data/**/*'] }, ...keys }),
    'pkg/__init__.py': '',
    'pkg/one.py': 'A = 1\n',
    ...files,
  });
const writtenBy = (box, args) =>
  box
    .json(args)
    .actions.filter(({ action, path }) => action === 'write' && !path.endsWith(LEDGER))
    .map(({ path }) => path.slice(box.root.length + 1));

test('modules, packages, packageDir and nested package data', () => {
  const box = sandbox({
    'setup.config.json': config({
      packageDir: { '': 'src', other: 'lib/elsewhere' },
      modules: ['single'],
      packages: ['pkg', 'other'],
      packageData: { pkg: ['data/**/*'] },
    }),
    ...Object.fromEntries(
      [
        'src/single.py',
        'src/unlisted.py',
        'src/pkg/__init__.py',
        'src/pkg/notes.txt',
        'src/pkg/sub/__init__.py',
      ]
        .concat(['src/pkg/data/top.txt', 'src/pkg/data/a/b/deep.txt', 'lib/elsewhere/x.py'])
        .map((path) => [path, `# ${path}`]),
    ),
  });
  box.expectTrueDryRun('build');
  expect(box.files('build/lib')).toEqual([
    'other/x.py',
    'pkg/__init__.py',
    'pkg/data/a/b/deep.txt',
    'pkg/data/top.txt',
    'single.py',
  ]);
  expect(box.read('build/lib/other/x.py')).toBe('# lib/elsewhere/x.py');
});

test('only what differs is written: by content and mode, not by time', () => {
  const box = project({ 'pkg/data/tool': 'x' });
  box.run('build');
  utimesSync(box.path('pkg/__init__.py'), 1, 1);
  expect(box.json('build').actions).toEqual([]);

  const { atime, mtime } = statSync(box.path('pkg/one.py'));
  box.write({ 'pkg/one.py': 'A = 2\n', 'build/lib/pkg/__init__.py': 'edited in the build' });
  utimesSync(box.path('pkg/one.py'), atime, mtime);
  chmodSync(box.path('pkg/data/tool'), 0o755);
  expect(writtenBy(box, 'build')).toHaveLength(3);
  expect(snapshot(box.path('build/lib/pkg'))).toEqual(snapshot(box.path('pkg')));

  box.remove('build/lib/pkg/one.py');
  expect(writtenBy(box, 'build_py')).toEqual(['build/lib/pkg/one.py']);
  for (const args of ['build --force', 'build_py -f']) expect(writtenBy(box, args)).toHaveLength(3);
});

testWith(
  ['python', 'tar', 'unzip'],
  'a renamed module has only its new name, in build/lib and in every artifact',
  () => {
    const box = project({ 'pkg/data/deep/gone.txt': '' });
    box.run('build');
    renameSync(box.path('pkg/one.py'), box.path('pkg/two.py'));
    box.remove('pkg/data');
    const { artifacts } = box.expectTrueDryRun('build sdist bdist_wheel bdist_dumb --skip-build');
    expect(snapshot(box.path('build/lib/pkg'))).toEqual(snapshot(box.path('pkg')));
    expect(artifacts).toHaveLength(3);
    for (const { path } of artifacts) {
      expect(box.archiveFiles(path).flatMap((name) => /pkg\/(.*)/.exec(name)?.[1] ?? [])).toEqual([
        '__init__.py',
        'two.py',
      ]);
    }
  },
);

test('a file becomes a folder, and the reverse', () => {
  const box = project({ 'pkg/data/x': 'file' });
  box.run('build');
  for (const [args, files] of [
    ['build', { 'pkg/data/x/y/z': 'in a folder', 'pkg/data/x/w': '' }],
    ['build_py', { 'pkg/data/x': 'file again' }],
  ]) {
    box.remove('pkg/data/x');
    box.write(files).expectTrueDryRun(args);
    expect(snapshot(box.path('build/lib/pkg'))).toEqual(snapshot(box.path('pkg')));
  }
  box.run('clean --all');
  expect(box.exists('build')).toBe(false);
});

test('files that pkgsetup did not write are never replaced or removed', () => {
  const foreign = { 'build/notes.txt': 'mine', 'build/lib/pkg/other.py': 'mine', 'build/temp/x.o': 'mine' };
  const box = project({ ...foreign, 'build/lib/pkg/one.py': 'mine', 'pkg/data/x': '' });
  const expectRefusal = (args, name) => {
    const before = snapshot(box.root);
    expect(box.fails(args)).toContain(name);
    expect(snapshot(box.root)).toEqual(before);
  };
  for (const args of ['build', '-n build', 'build --force'])
    expectRefusal(args, 'did not write: build/lib/pkg/one.py');
  box.remove('build/lib/pkg/one.py');
  box.write({ 'build/lib/pkg/data/x/inside': 'mine' });
  expectRefusal('build', 'did not write: build/lib/pkg/data/x/inside');
  box.remove('build/lib/pkg/data');
  box.write({ 'build/lib/pkg/data': 'mine' });
  expectRefusal('build', 'build/lib/pkg/data');
  box.remove('build/lib/pkg/data');
  box.run('build clean --all');
  expect(box.files('build')).toEqual(
    Object.keys(foreign)
      .map((path) => path.slice('build/'.length))
      .sort(),
  );
});

testWith('unzip', "another tool's identical copy is part of the build, and survives clean", () => {
  const box = project({ 'build/lib/pkg/one.py': 'A = 1\n' });
  box.expectTrueDryRun('build_py');
  expect(box.json('build').actions).toEqual([]);
  expect(box.archiveFiles(box.json('bdist_wheel --skip-build').artifacts[0].path)).toContain('pkg/one.py');
  box.run('clean --all');
  expect(box.files('build')).toEqual(['lib/pkg/one.py']);
});

test('sources are safe when a folder of the build has become a link to them', () => {
  const box = project();
  box.run('build');
  box.remove('build/lib/pkg');
  symlinkSync('../../pkg', box.path('build/lib/pkg'));
  const before = snapshot(box.path('pkg'));
  box.attempt('build --force');
  box.run('clean --all');
  expect(snapshot(box.path('pkg'))).toEqual(before);
});

test('building into the source folder leaves the sources alone', () => {
  const box = project();
  const before = snapshot(box.root);
  box.run('build --force --build-lib .');
  box.run('clean --all');
  expect(snapshot(box.root)).toEqual(before);
});

for (const folder of ['build', 'dist']) {
  testWith(
    'tar',
    `a Node project's own code in ${folder}/ ships and survives, and our output never ships`,
    () => {
      const box = sandbox({
        'package.json': JSON.stringify({ name: 'own', version: '1.0.0', main: `${folder}/index.js` }),
        [`${folder}/index.js`]: 'module.exports = 1;\n',
        [`${folder}/lib/util.js`]: 'module.exports = 2;\n',
      });
      const own = [`${folder}/index.js`, `${folder}/lib/util.js`, 'package.json'];
      for (const args of ['build sdist bdist_npm', 'build sdist bdist_npm']) {
        for (const { path } of box.json(args).artifacts) {
          expect(
            box
              .archiveFiles(path)
              .map((name) => name.replace(/^[^/]+\//, ''))
              .filter((name) => name !== 'PKG-INFO'),
          ).toEqual(own);
        }
      }
      box.run('clean --all');
      expect(box.files('.').filter((path) => !/\.(tgz|tar\.gz)$/.test(path))).toEqual(own);
    },
  );
}

test('the folder options, from the command line and from setup.cfg', () => {
  const box = project();
  const folderOf = (args) => writtenBy(box, `-n ${args}`)[0].replace('/pkg/__init__.py', '');
  expect(['build -b out', 'build_py --build-base out'].map(folderOf)).toEqual(['out/lib', 'out/lib']);
  expect(['build --build-lib l', 'build_py -d l'].map(folderOf)).toEqual(['l', 'l']);
  box.write({ 'setup.cfg': '[build]\nbuild-base = ../elsewhere\n' }).run('build_py');
  expect(box.files('../elsewhere/lib')).toEqual(['pkg/__init__.py', 'pkg/one.py']);
  box.run('clean --all');
  expect(box.exists('../elsewhere')).toBe(false);
});

testWith('gcc', "clean's options choose what goes", () => {
  const box = sandbox('node-addon', { tool: '#!/bin/sh\n' });
  box.write({
    'setup.config.json': JSON.stringify({ ...JSON.parse(box.read('setup.config.json')), scripts: ['tool'] }),
  });
  box.run('build -b out');
  box.run('build -b out --build-lib l --build-scripts s -t t');
  const swept = (args) => {
    const paths = box
      .json(`-n clean ${args}`.trim())
      .actions.flatMap(({ action, path }) => (action === 'remove' ? [path.slice(box.root.length + 1)] : []));
    return [...new Set(paths.flatMap((path) => /^(out\/)?\w+(?=\/)/.exec(path)?.[0] ?? []))]
      .filter((name) => name !== 'out')
      .sort();
  };
  expect(swept('--all')).toEqual([]);
  expect(swept('-b out')).toEqual(['out/temp', 't']);
  expect(swept('-b out -t t')).toEqual(['t']);
  expect(swept('-b out -a')).toEqual(['l', 'out/lib', 'out/scripts', 'out/temp', 's', 't']);
  expect(swept('-b out -a --build-lib l')).not.toContain('out/lib');
  expect(swept('-b out -a --build-scripts s')).not.toContain('out/scripts');
  box.expectTrueDryRun('clean -b out -a');
  expect(['out', 'l', 's', 't'].filter((path) => box.exists(path))).toEqual([]);
});

test('builds that start together take turns, so the ledger loses no file', async () => {
  const modules = Object.fromEntries(
    Array.from({ length: 100 }, (_, index) => [`pkg/m${index}.py`, `N = ${index}\n`]),
  );
  // Each run waits before it builds until all have started, and pauses while it has the folder.
  const box = project({
    ...modules,
    'setup.config.mjs': `import { appendFileSync, readFileSync } from 'node:fs';
const pause = (time) => new Promise((done) => setTimeout(done, time));
const log = (word) => appendFileSync('../log', word + '\\n');
export default { name: 'demo', version: '1.0', packages: ['pkg'], hooks: {
  build: { async before() { log('ready'); while (readFileSync('../log', 'utf8').match(/ready/g).length < 3) await pause(10); } },
  build_py: { async after() { log('in'); await pause(100); log('out'); } },
} };`,
  });
  box.remove('setup.config.json');
  const runs = ['a', 'b', 'c'].map((name) =>
    once(
      spawn(process.execPath, [CLI, 'build', '--build-lib', `build/${name}`, 'sdist'], {
        cwd: box.root,
        env: box.env,
        stdio: 'ignore',
      }),
      'close',
    ),
  );
  expect((await Promise.all(runs)).map(([status]) => status)).toEqual([0, 0, 0]);
  expect(box.read('../log').replaceAll('ready\n', '')).toBe('in\nout\n'.repeat(3));
  expect(box.files('dist')).toEqual(['demo-1.0.tar.gz']);
  expect(box.files('build')).toHaveLength(3 * 102 + 1);
  box.run('clean --all');
  expect(box.exists('build')).toBe(false);
});
