import { expect, test } from 'vitest';
import { testWith } from '../support/judges.js';
import { CLI, config, sandbox } from '../support/sandbox.js';

const unittest = (body, head = '') =>
  `import subprocess, unittest\n${head}\nclass Case(unittest.TestCase):\n    def test_it(self):\n        ${body}\n`;
const resultOf = (document) => document.commands.at(-1).result;
const READS_DATA = `import os\ndef word():\n    return open(os.path.join(os.path.dirname(__file__), 'word.txt')).read()\n`;

testWith(
  'python',
  'unittest finds tests in plain folders, with the commands and metadata of an install',
  () => {
    const box = sandbox('python-tides', {
      'tests/test_api.py': unittest(
        "self.assertEqual(version('tidewatch'), '1.0.0')",
        'from importlib.metadata import version',
      ),
      'tests/cli/test_api.py': unittest("subprocess.run(['tidewatch'], check=True)", 'import tidewatch'),
    });
    expect(resultOf(box.expectTrueDryRun('test'))).toEqual({
      runner: 'unittest',
      installed: false,
      tests: 2,
    });
    expect(resultOf(box.expectTrueDryRun('test --installed')).tests).toBe(2);
    expect(resultOf(box.json('test --test-suite tests/cli')).tests).toBe(1);
    expect(resultOf(box.json('test --test-suite tests.test_api.Case.test_it')).tests).toBe(1);
    expect(box.fails('test -- -k nothing')).toContain('no tests were found');
    expect(box.files(box.temp)).toEqual([]);
    box.write({ 'tests/test_bad.py': unittest('self.fail("wrong tide")') });
    expect(box.fails('test')).toMatch(/wrong tide[\s\S]*the tests failed/);
  },
);

testWith('python', '--installed catches a data file and a module that were never packed', () => {
  const box = sandbox({
    'setup.config.json': config({ packages: ['demo'] }),
    'demo/__init__.py': `import helper\n${READS_DATA}`,
    'demo/word.txt': 'tide',
    'helper.py': '',
    'tests/__init__.py': '',
    'tests/test_demo.py': unittest("self.assertEqual(demo.word(), 'tide')", 'import demo'),
  });
  box.run('test');
  expect(box.fails('test --installed', 1, { env: { PYTHONPATH: box.root } })).toContain(
    "No module named 'helper'",
  );
  box.write({ 'setup.config.json': config({ packages: ['demo'], modules: ['helper'] }) });
  expect(box.fails('bdist_wheel test --installed')).toContain('word.txt');
  box.write({
    'setup.config.json': config({
      packages: ['demo'],
      modules: ['helper'],
      packageData: { demo: ['*.txt'] },
    }),
  });
  box.run('bdist_wheel test --installed');
});

testWith(
  'python:pytest',
  'tests in the style of pytest run with it, also from a renamed package folder',
  () => {
    const box = sandbox({
      'setup.config.json': config({ packages: ['demo'], packageDir: { demo: 'lib' } }),
      'lib/__init__.py': 'ANSWER = 42\n',
      'tests/test_demo.py':
        'import demo\ndef test_answer():\n    assert demo.ANSWER == 42\ndef test_other():\n    assert demo\n',
    });
    expect(resultOf(box.json('test'))).toMatchObject({ runner: 'pytest', tests: 2 });
    expect(resultOf(box.json('test --installed -s tests.test_demo.test_other')).tests).toBe(1);
    expect(box.fails('test --test-runner unittest')).toContain('no tests were found');
    expect(box.fails(['test', '--python', box.venv({ bare: true })])).toContain('need pytest');
  },
);

testWith('python', "--doctest runs the modules' examples", () => {
  const box = sandbox({ 'setup.config.json': config({ modules: ['demo'] }), 'demo.py': '' });
  expect(box.fails('test')).toContain('no tests were found');
  expect(box.fails('test --doctest')).toContain('no tests were found');
  box.write({ 'demo.py': '"""\n>>> 1 + 1\n2\n"""\n' });
  expect(resultOf(box.json('test --doctest'))).toMatchObject({ runner: 'doctest', tests: 1 });
  box.write({ 'demo.py': '"""\n>>> 1 + 1\n3\n"""\n' });
  expect(box.fails('test --doctest')).toContain('Expected:');
});

test('TypeScript tests run without a package.json, in place and installed', () => {
  const description = { packages: ['src'], main: 'src/index.ts', bin: { demo: 'src/cli.ts' } };
  const box = sandbox({
    'setup.config.json': config(description),
    'src/index.ts': `import { readFileSync } from 'node:fs';\nexport const word = (): string => readFileSync(new URL('word.txt', import.meta.url), 'utf8');`,
    'src/cli.ts': "import { word } from './index.js';\nconsole.log(word());",
    'src/word.txt': 'tide',
    'test/word.test.ts': `import assert from 'node:assert';
      import { test } from 'node:test';
      import { word } from '../src/index.ts';
      test('word', (): void => assert.equal(word(), 'tide'));`,
  });
  expect(resultOf(box.expectTrueDryRun('test')).runner).toBe('node --test');
  expect(box.attempt('test --installed')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('word.txt'),
  });
  box.write({
    'setup.config.json': config({ ...description, packageData: { src: ['*.txt'] } }),
    'test/name.test.mjs': `import assert from 'node:assert';
      import { execFileSync } from 'node:child_process';
      import { word } from 'demo';
      assert.equal(execFileSync('demo').toString().trim(), word());`,
  });
  box.run('test -s test/name.test.mjs');
  expect(box.run('test --installed').stdout).toContain('pass 2');
  expect(box.fails('test --doctest', 2)).toContain('for Python projects');
  box.remove('test');
  expect(box.fails('test')).toContain('no tests were found');
});

testWith('npm', "a package.json's test script gives the verdict", () => {
  const scripts = { test: 'node test/run.js', broken: 'exit 3' };
  const box = sandbox({
    'package.json': JSON.stringify({ name: 'demo', version: '1.0.0', files: ['index.js'], scripts }),
    'index.js': "module.exports = require('./word.js');",
    'word.js': "module.exports = 'tide';",
    'test/run.js': "console.log(require('..'), process.argv[2]);",
  });
  expect(box.run('test -- high').stdout).toContain('tide high');
  expect(box.fails('test --test-suite broken')).toContain('the tests failed (npm run broken)');
  expect(box.attempt('test --installed')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("Cannot find module './word.js'"),
  });
});

testWith(['python-dev', 'gcc'], 'extensions are built in place, even after build has run', () => {
  const box = sandbox();
  box.run('init --yes --template c-extension');
  box.run('build test');
  expect(box.files('.').filter((path) => path.endsWith('.so') && !path.startsWith('build/'))).toHaveLength(1);
});

testWith('npm', 'a test script that calls pkgsetup is not called back', () => {
  const scripts = { test: `"${process.execPath}" "${CLI}" test` };
  const box = sandbox({
    'package.json': JSON.stringify({ name: 'demo', version: '1.0.0', scripts }),
    'test/one.js': "console.log('ran once');",
  });
  expect(box.tool(['npm', 'test']).match(/ran once/g)).toHaveLength(1);
});

testWith('npm', "`npm test` runs the TypeScript template's test", () => {
  const box = sandbox({ '../bin/pkgsetup': `#!/bin/sh\nexec node '${CLI}' "$@"\n` });
  box.run('init --yes --template typescript-cli');
  const env = { PATH: `${box.path('../bin')}:${box.env.PATH}` };
  expect(box.tool(['npm', 'test'], { env })).toContain('greets by name');
});
