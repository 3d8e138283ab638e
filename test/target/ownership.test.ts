import { mkdirSync, symlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { testWith } from '../support/judges.js';
import { node, python, writeProject } from '../support/projects.js';
import { config, sandbox, snapshot } from '../support/sandbox.js';

testWith('python', "another distribution's file, or nobody's, is replaced only with --force", () => {
  const box = sandbox({ 'h/share/notes': 'mine' });
  writeProject(
    box,
    'a',
    { name: 'first', modules: ['m'], scripts: ['tool'] },
    { 'm.py': 'X = 1', tool: '#!/bin/sh\n' },
  );
  writeProject(
    box,
    'b',
    { name: 'second', modules: ['m'], dataFiles: { share: ['notes'] } },
    { 'm.py': 'X = 2', notes: '' },
  );
  writeProject(box, 'c', { name: 'third', bin: { tool: 'cli.js' } }, { 'cli.js': '' });
  box.run('install a --home h');
  const before = snapshot(box.path('h'));
  const message = box.fails('install b --home h');
  expect(message).toContain('h/lib/python/m.py (owned by first 1.0)');
  expect(message).toContain('h/share/notes (no record owns it)');
  expect(box.fails('install b --home h --dry-run')).toBe(message);
  expect(box.fails('install c --home h')).toContain('h/bin/tool (owned by first 1.0 in');
  expect(snapshot(box.path('h'))).toEqual(before);

  box.expectTrueDryRun('install b --home h --force');
  expect(box.fails('install a --home h')).toContain('m.py (owned by second 1.0)');
  box.run('uninstall first --home h --force');
  expect(python(box, 'import m; print(m.X)', 'h/lib/python')).toBe('2');
});

testWith('python', 'the parts of a namespace package share its folder and its __init__.py', () => {
  const box = sandbox();
  const stubs = {
    a: "__path__ = __import__('pkgutil').extend_path(__path__, __name__)\n",
    b: '# Shared.\nfrom pkgutil import extend_path\n__path__ = extend_path(__path__, __name__)\n',
  };
  for (const [name, stub] of Object.entries(stubs))
    writeProject(
      box,
      name,
      { name, packages: ['ns', 'implicit'] },
      { 'ns/__init__.py': stub, [`ns/${name}.py`]: '', [`implicit/${name}.py`]: '' },
    );
  box.expectTrueDryRun('install a b --home h');
  box.run('uninstall a --home h');
  expect(python(box, 'import ns.b, implicit.b; print(ns.__file__)', 'h/lib/python')).toContain(
    'ns/__init__.py',
  );
  expect(box.run('uninstall b --home h').stderr).toBe('');
  expect(snapshot(box.path('h'))).toEqual({});
});

testWith('python', 'an upgrade leaves what a first install would, and no stale bytecode', () => {
  const box = sandbox();
  box.env.SOURCE_DATE_EPOCH = '1700000000';
  const release = (version, files) =>
    writeProject(
      box,
      'p',
      { version, packages: ['pkg'], packageData: { pkg: ['**/*.txt'] } },
      { 'pkg/__init__.py': `V = '${version}'`, ...files },
    );
  release('1.0', { 'pkg/old.py': '', 'pkg/data/a,"b".txt': '' }).run('install p --home h');
  box.write({
    'h/lib/python/pkg/__pycache__/__init__.cpython-37.pyc': '',
    'h/lib/python/pkg/__pycache__/old.pypy39.pyc': '',
  });
  const { stdout } = release('2.0', { 'pkg/new.py': '' }).run('install p --home h');
  expect(stdout).toContain('in place of 1.0');
  const upgraded = snapshot(box.path('h'));
  box.remove('h');
  box.run('install p --home h');
  expect(upgraded).toEqual(snapshot(box.path('h')));
});

testWith('python:pip', "pip lists and removes our install; we upgrade and remove pip's", () => {
  const box = sandbox('python-tides', { 'src/tidewatch/old.py': '' });
  const interpreter = box.venv();
  const venv = dirname(dirname(interpreter));
  const pip = (...args) => box.tool([interpreter, '-m', 'pip', ...args], { cwd: box.temp });
  const ours = (...args) => box.run([...args, '--python', interpreter]);
  const empty = box.files(venv);
  ours('bdist_wheel');
  const wheel = box.path('dist/tidewatch-1.0.0-py3-none-any.whl');

  pip('install', wheel);
  expect(ours('list').stdout).toMatch(/^tidewatch +1\.0\.0 +python +pip$/m);
  ours('uninstall', 'TideWatch');
  expect(box.files(venv)).toEqual(empty);

  pip('install', wheel);
  box.remove('src/tidewatch/old.py');
  ours('install', '--set', 'version=2.0');
  expect(box.files(venv).filter((path) => /\/old\.|1\.0\.0|include\/site/.test(path))).toEqual([]);
  expect(pip('list', '--local', '--format=freeze')).toBe('tidewatch==2.0\n');
  pip('uninstall', '--yes', 'tidewatch');
  expect(box.files(venv)).toEqual(empty);
});

testWith('npm', "we upgrade and remove npm's install, and npm sees ours", () => {
  const box = sandbox();
  const prefix = box.env.npm_config_prefix;
  const release = (version, name) =>
    writeProject(
      box,
      'p',
      { name: '@acme/demo', version, main: `${name}.js`, bin: { [name]: `${name}.js` } },
      { [`${name}.js`]: `module.exports = '${name}';` },
    );
  release('1.0.0', 'old').run('-C p bdist_npm -d ../out');
  const npmInstall = () => box.tool(['npm', 'install', '--global', './out/acme-demo-1.0.0.tgz']);
  npmInstall();
  expect(box.run('list --runtime node').stdout).toMatch(/^@acme\/demo +1\.0\.0 +node +npm$/m);
  box.run('uninstall @acme/demo --runtime node');
  expect(box.files(prefix)).toEqual([]);

  npmInstall();
  release('2.0.0', 'new').expectTrueDryRun('install p');
  expect(box.files(prefix).filter((path) => path.includes('old'))).toEqual([]);
  expect(node(box, "require('@acme/demo')", `${prefix}/lib/node_modules`)).toBe('new');
  expect(box.tool(['npm', 'ls', '--global'])).toContain('@acme/demo@2.0.0');
});

test('an install replaces the link that npm link made, and leaves the linked sources alone', () => {
  const box = sandbox({
    'checkout/package.json': '{"name":"demo","version":"0.1.0"}',
    'checkout/index.js': 'precious',
  });
  mkdirSync(box.path('h/lib/node_modules'), { recursive: true });
  symlinkSync(box.path('checkout'), box.path('h/lib/node_modules/demo'));
  const sources = snapshot(box.path('checkout'));
  writeProject(box, 'p', { modules: ['index'] }, { 'index.js': 'module.exports = 1;' }).expectTrueDryRun(
    'install p --home h',
  );
  expect(node(box, "require('demo')", 'h/lib/node_modules')).toBe('1');
  expect(snapshot(box.path('checkout'))).toEqual(sources);
});

testWith(
  'python',
  'an older .egg-info is replaced by its list of files, and without one only by force',
  () => {
    const box = sandbox({
      'a/lib/python/demo-0.1-py3.7.egg-info/PKG-INFO': 'Name: demo\nVersion: 0.1\n',
      'a/lib/python/demo-0.1-py3.7.egg-info/installed-files.txt': '../old.py\nPKG-INFO\n',
      'a/lib/python/old.py': '',
      'b/lib/python/demo-0.1.egg-info': 'Name: demo\nVersion: 0.1\n',
    });
    writeProject(box, 'p', { modules: ['m'] }, { 'm.py': '' });
    for (const command of ['uninstall demo', 'install p'])
      expect(box.fails(`${command} --home b`)).toContain('without a list of its files');
    box.run('install p --home a');
    box.run('install p --home b --force');
    expect(box.files('a')).toEqual(box.files('b'));
    expect(box.files('a').join()).not.toMatch(/old|egg/);
  },
);

test('an upgrade takes over the nested dependencies that it still needs', () => {
  const root = 'h/lib/node_modules/demo';
  const nested = (name, dependencies) => ({
    [`${root}/node_modules/${name}/package.json`]: JSON.stringify({ name, version: '1.0.0', dependencies }),
    [`${root}/node_modules/${name}/index.js`]: `module.exports = ${dependencies ? "require('deep')" : 7};`,
  });
  const box = sandbox({
    [`${root}/package.json`]: '{"name":"demo","version":"0.1.0"}',
    ...nested('@a/kept', { deep: '1' }),
    ...nested('deep'),
    ...nested('dropped'),
    ...nested('outdated'),
  });
  const keys = { modules: ['index'], dependencies: { '@a/kept': '^1', outdated: '^2' } };
  writeProject(box, 'p', keys, { 'index.js': "module.exports = require('@a/kept');" });
  expect(box.expectTrueDryRun('install p --home h').warnings.join()).toContain('dependencies: outdated@^2.');
  box.run('install p --home h --force');
  expect(node(box, "require('demo')", 'h/lib/node_modules')).toBe('7');
  expect(box.files('h').join()).not.toMatch(/dropped|outdated/);
  box.run('uninstall demo --home h --runtime node');
  expect(box.files('h')).toEqual([]);
});

test.each([
  ['work', {}],
  ['node_modules', { 'node_modules/demo/.git/HEAD': '' }],
])("a checkout in %s is not taken for npm's install", (folder, more) => {
  const box = sandbox({
    [`${folder}/demo/package.json`]: '{"name":"demo","version":"0.1.0"}',
    [`${folder}/demo/notes.txt`]: 'the only copy',
    ...more,
  });
  writeProject(box, 'p', { modules: ['index'] }, { 'index.js': '' });
  const target = ['--home', 'h', '--install-lib', box.path(folder)];
  expect(box.fails(['install', 'p', ...target])).toContain('no record owns it');
  expect(box.fails(['uninstall', 'demo', '--runtime', 'node', ...target])).toContain('not installed');
  expect(box.read(`${folder}/demo/notes.txt`)).toBe('the only copy');
});

test.each([
  ['install --home .', { scripts: ['bin/run'] }],
  ['develop --home . --force', { scripts: ['bin/run'] }],
  ['install --home ../alias', { dataFiles: { share: ['share/a.txt'] } }],
])("%s never takes over the project's own files", (command, keys) => {
  const box = sandbox({
    'setup.config.json': config({ modules: ['m'], ...keys }),
    'm.js': '',
    'bin/run': '#!/usr/bin/env node\n',
    'share/a.txt': 'a',
  });
  symlinkSync(box.root, box.path('../alias'));
  expect(box.fails(command)).toContain("the project's own file");
  expect(box.read('bin/run')).toBe('#!/usr/bin/env node\n');
});
