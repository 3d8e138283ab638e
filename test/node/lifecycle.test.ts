import { join } from 'node:path';
import { expect, test } from 'vitest';
import { testWith } from '../support/judges.js';
import { CLI, config, sandbox, snapshot } from '../support/sandbox.js';
import { evaluate, expectSdistRebuilds, packageJson, packedByUs } from './support.js';

const SCRIPTS = { prepack: 'log', prepare: 'log && sh make.sh', postpack: 'log' };

function project(fields = {}, more = {}) {
  return sandbox({
    'package.json': packageJson({
      main: 'out/i.js',
      files: ['out'],
      config: { a: 'b' },
      scripts: SCRIPTS,
      ...fields,
    }),
    'make.sh': 'mkdir -p out; echo "exports.made = 1;" > out/i.js; echo noise',
    'node_modules/.bin/log':
      '#!/bin/sh\necho "$npm_lifecycle_event $npm_package_name $npm_package_version $npm_package_config_a" >> log\n',
    ...more,
  });
}

testWith(['npm', 'tar'], "the scripts run in npm's order and environment, and their files are packed", () => {
  const [ours, theirs] = [project(), project()];
  theirs.tool(['npm', 'pack']);
  expect(packedByUs(ours)).toEqual(['out/i.js', 'package.json']);
  expect(ours.read('log')).toBe(theirs.read('log'));
});

test('a dry run lists the scripts and runs none', () => {
  const box = project();
  const before = snapshot(box.base);
  const { actions } = box.json('--dry-run bdist_npm');
  const listed = actions.flatMap(({ command }) => command?.at(-1) ?? []);
  expect(listed).toEqual(Object.values(SCRIPTS));
  expect(snapshot(box.base)).toEqual(before);
});

test.each([
  ['bdist_npm --ignore-scripts', {}],
  ['sdist bdist_npm --ignore-scripts', {}],
  ['--ignore-scripts build', {}],
  ['bdist_npm', { '.npmrc': 'ignore-scripts=true\n' }],
  ['bdist_npm', { '.npmrc': 'ignore-scripts=TRUE\n' }],
])('no script runs: %s %o', (args, files) => {
  const box = project({}, files);
  expect(box.run(args).stderr).toContain("'out/i.js' is not in the package");
  expect(box.exists('log')).toBe(false);
});

test('ignore-scripts=false in a variable overrules the .npmrc', () => {
  const box = project({}, { '.npmrc': 'ignore-scripts=yes\n' });
  box.run('bdist_npm', { env: { npm_config_ignore_scripts: 'false' } });
  expect(box.exists('log')).toBe(true);
});

test('a chain runs each script once, and postpack when no command needs the files any more', () => {
  const box = project({ scripts: { ...SCRIPTS, postpack: 'log && rm -r out' } });
  box.run(['bdist_npm', 'sdist', 'install', '--home', box.home]);
  expect(box.read('log').match(/^\w+/gm)).toEqual(['prepack', 'prepare', 'postpack']);
  expect(evaluate(box, 'demo', 'm.made', join(box.home, 'lib'))).toBe(1);
});

testWith('tar', 'what prepack writes into package.json counts', () => {
  const changed = packageJson({ files: ['make.sh'] });
  const box = project({ scripts: { prepack: 'cp changed.json package.json' } }, { 'changed.json': changed });
  expect(packedByUs(box)).toEqual(['make.sh', 'package.json']);
});

testWith('tar', 'the sdist holds what the scripts made, and rebuilds without them', () => {
  expectSdistRebuilds(project());
});

test('a failing script stops the run, and leaves no tarball', () => {
  const box = project({ scripts: { prepack: 'exit 3', postpack: 'log' } });
  expect(box.fails('bdist_npm')).toMatch(
    /scripts\.prepack: 'exit 3' failed with status 3[\s\S]*--ignore-scripts/,
  );
  expect([box.exists('dist'), box.exists('log')]).toEqual([false, false]);
  expect(project({ scripts: { postpack: 'exit 4' } }).fails('bdist_npm')).toContain('scripts.postpack');
});

test('a package that is built already installs without its devDependencies', () => {
  const fields = { scripts: { prepare: 'absent-tool' }, devDependencies: { 'absent-tool': '1' } };
  expect(project(fields, { 'out/i.js': '' }).run('build').stdout).toContain('prepare not run');
  expect(project(fields).fails('build')).toContain("Run 'npm install' first");
});

test('a script may call pkgsetup', () => {
  const box = project({ scripts: { prepare: `log && node ${JSON.stringify(CLI)} build` } });
  box.run('build bdist_npm');
  expect(box.read('log').match(/^\w+/gm)).toEqual(['prepare']);
});

test('where setup.config lists the modules, only bdist_npm runs the scripts, and they do not ship', () => {
  const scripts = { prepare: 'log', test: 'x' };
  const box = project(
    { scripts, main: 'a.js' },
    { 'setup.config.json': config({ modules: ['a'] }), 'a.js': '' },
  );
  box.run('build');
  expect(box.exists('log')).toBe(false);
  expect(JSON.parse(box.read('build/lib/package.json')).scripts).toEqual({ test: 'x' });
  box.run('bdist_npm');
  expect(box.exists('log')).toBe(true);
});
