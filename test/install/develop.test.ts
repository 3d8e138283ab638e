import { mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { testWith } from '../support/judges.js';
import { node, python } from '../support/projects.js';
import { config, Sandbox, sandbox, snapshot } from '../support/sandbox.js';

const edit = (box, path, from, to) => box.write({ [path]: box.read(path).replace(from, to) });

testWith(
  'python:pip',
  'in a virtualenv, edits to modules, scripts and data show, and pip sees an editable install',
  () => {
    const box = sandbox('python-tides');
    const interpreter = box.venv();
    const venv = dirname(dirname(interpreter));
    const before = snapshot(venv);
    box.expectTrueDryRun(['develop', '--python', interpreter]);
    edit(box, 'src/tidewatch/cli.py', 'high tide', 'flood');
    edit(box, 'bin/tides', 'main()', 'print(__name__)');
    box.write({ 'src/tidewatch/added.py': '', 'docs/tides.1': 'edited' });
    expect(box.tool([join(venv, 'bin/tidewatch')])).toContain('flood at');
    expect(box.tool([join(venv, 'bin/tides')])).toBe('__main__\n');
    expect(box.read(join(venv, 'share/man/man1/tides.1'))).toBe('edited');
    expect(python(box, 'import tidewatch.added as m; print(m.__file__)', undefined, interpreter)).toBe(
      box.path('src/tidewatch/added.py'),
    );
    expect(box.tool([interpreter, '-m', 'pip', 'list', '--editable', '--local'])).toContain(box.root);
    expect(box.run(['list', '--python', interpreter]).stdout).toContain(`develop: ${box.root}`);

    const sources = snapshot(box.root);
    box.expectTrueDryRun(['develop', '--uninstall', '--python', interpreter]);
    expect(snapshot(venv)).toEqual(before);
    expect(snapshot(box.root)).toEqual(sources);
  },
);

testWith(
  'python',
  'on PYTHONPATH and with renamed folders, links stand in; install and develop replace each other',
  () => {
    const box = sandbox({
      'setup.config.json': config({
        packages: ['app', 'app.sub'],
        packageDir: { app: 'lib' },
        scripts: ['run.sh'],
      }),
      'lib/__init__.py': 'X = 1',
      'lib/sub/__init__.py': '',
      'run.sh': 'echo one',
    });
    box.run('install --home ../h');
    expect(box.fails('develop -u --home ../h')).toContain('not for development');
    mkdirSync(box.path('lib/sub/__pycache__'));
    box.run('develop --home ../h');
    expect(box.exists('lib/sub/__pycache__')).toBe(true);
    box.write({ 'lib/sub/added.py': 'X = 2', 'run.sh': 'echo two' });
    expect(python(box, 'import app.sub.added as m; print(m.X)', '../h/lib/python')).toBe('2');
    expect(box.tool([box.path('../h/bin/run.sh')])).toBe('two\n');

    const sources = snapshot(box.path('lib'));
    box.run('install --home ../h');
    expect(box.files('../h/lib/python/app')).toContain('sub/added.py');
    box.run('uninstall demo --home ../h');
    expect(snapshot(box.path('lib'))).toEqual(sources);
    expect(snapshot(box.path('../h'))).toEqual({});
  },
);

testWith('python', 'a project folder with a non-ASCII name works under LC_ALL=C', () => {
  const box = new Sandbox('größe 𝄞').write({
    'setup.config.json': config({ modules: ['m'] }),
    'm.py': 'X = 1',
  });
  const interpreter = box.venv({ bare: true });
  box.run(['develop', '--python', interpreter]);
  expect(box.tool([interpreter, '-c', 'import m; print(m.X)'], { cwd: box.temp, env: { LC_ALL: 'C' } })).toBe(
    '1\n',
  );
});

testWith(['cc', 'python-dev'], 'extensions are compiled among the sources', () => {
  const box = sandbox({
    'setup.config.json': config({
      packages: ['pkg'],
      extModules: [{ name: 'pkg.fast', sources: ['fast.c'] }],
    }),
    'pkg/__init__.py': '',
    'fast.c': `#include <Python.h>
      static struct PyModuleDef module = { PyModuleDef_HEAD_INIT, "fast" };
      PyMODINIT_FUNC PyInit_fast(void) { return PyModule_Create(&module); }`,
  });
  const interpreter = box.venv({ bare: true });
  box.expectTrueDryRun(['develop', '--python', interpreter]);
  expect(
    box.tool([interpreter, '-c', 'import pkg.fast as m; print(m.__file__)'], { cwd: box.temp }),
  ).toContain(box.path('pkg/fast.'));
});

test("a Node package shows edits and finds the project's own dependencies", () => {
  const box = sandbox({
    'package.json': JSON.stringify({
      name: '@acme/demo',
      version: '1.0.0',
      main: 'lib/index.js',
      bin: 'cli.js',
      dependencies: { dep: '1' },
    }),
    'lib/index.js': "module.exports = 'one';",
    'cli.js': "if (require.main === module) console.log(require('./lib'), process.argv[2]);",
    'node_modules/dep/package.json': '{"name":"dep","version":"1.0.0"}',
    'node_modules/dep/index.js': "module.exports = 'dep';",
  });
  expect(box.expectTrueDryRun('develop --user').warnings.join()).not.toContain('unmet');
  box.write({
    'lib/index.js': "module.exports = require('./added');",
    'lib/added.js': "module.exports = require('dep');",
  });
  expect(node(box, "require('@acme/demo')")).toBe('dep');
  expect(box.tool([join(box.home, '.local/bin/demo'), 'x'])).toBe('dep x\n');
  const sources = snapshot(box.root);
  box.run('develop --uninstall --user');
  expect(Object.keys(snapshot(box.home))).toEqual(['.local']);
  expect(snapshot(box.root)).toEqual(sources);
});

test("a TypeScript project's command rebuilds after an edit", () => {
  const box = sandbox('node-greeter');
  box.write({ '../h/bin/greet': 'in the way' });
  expect(box.fails('develop --home ../h')).toContain('no record owns it');
  box.expectTrueDryRun('develop --home ../h --force');
  const greet = () => box.tool([box.path('../h/bin/greet')], { cwd: box.temp });
  expect(greet()).toBe('Hello, world!\n');
  edit(box, 'src/cli.ts', 'world', 'moon');
  expect(greet()).toBe('Hello, moon!\n');
});

test.each(['module', 'commonjs'])('importers of a TypeScript package of type %s see edits', (type) => {
  const box = sandbox({
    'package.json': JSON.stringify({ name: 'demo', version: '1.0.0', type, main: 'dist/index.js' }),
    'setup.config.json': '{"packages":["src"]}',
    'src/index.ts': "export * from './value';",
    'src/value.ts': 'export const value: number = 1;',
  });
  box.run('develop --home ../h');
  const run = (...args) => box.tool([process.execPath, ...args], { cwd: box.path('../h/lib') }).trim();
  box.write({ 'src/value.ts': "export { value } from './new/added';" });
  box.write({ 'src/new/added.ts': 'export const value = 2;' });
  expect(run('-p', "require('demo').value")).toBe('2');
  box.write({ 'src/new/added.ts': 'export const value = 3;' });
  expect(run('--input-type=module', '-e', "import { value } from 'demo'; console.log(value)")).toBe('3');
  box.write({ 'src/new/added.ts': 'export const' });
  expect(run('-e', "import('demo').catch((error) => console.log(error.message))")).toContain(
    'does not build',
  );
});

test('a shell command of a Node package runs though its source is not executable', () => {
  const box = sandbox({
    'package.json': JSON.stringify({ name: 'demo', version: '1.0.0', bin: { hi: 'hi.sh' } }),
    'hi.sh': '#!/bin/sh\necho "old $1"\n',
  });
  box.run(['develop', '--prefix', box.path('../prefix')]);
  edit(box, 'hi.sh', 'old', 'new');
  expect(box.tool([box.path('../prefix/bin/hi'), 'a b']).trim()).toBe('new a b');
});
