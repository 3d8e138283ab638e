import { appendFileSync, copyFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { PYTHON, testWith } from '../support/judges.js';
import { config, sandbox } from '../support/sandbox.js';

function problemsOf(box, args) {
  const { error, commands } = JSON.parse(box.attempt(['--json', ...args.split(' ')]).stdout);
  return (error?.data ?? commands.at(-1).result).problems;
}
const codesOf = (problems) => problems.map(({ code }) => code).sort();
const python = (keys = {}, files = {}) =>
  sandbox({ 'setup.config.json': config({ modules: ['demo'], ...keys }), 'demo.py': '', ...files });

for (const [fixture, format] of [
  ['python-tides', 'sdist bdist_wheel'],
  ['node-greeter', 'bdist_npm'],
]) {
  testWith('python', `${fixture} and its artifacts pass a strict check, which changes nothing`, () => {
    const box = sandbox(fixture);
    expect(box.expectTrueDryRun('check --strict').actions).toEqual([]);
    box.expectTrueDryRun(`${format} check --strict`);
    expect(problemsOf(box, 'check dist/*')).toEqual([]);
  });
}

testWith(
  ['python:docutils', 'python:trove_classifiers'],
  'every problem of a Python project is listed at once',
  () => {
    const box = sandbox({
      'setup.config.json': config({
        name: 'bad name',
        version: 'one',
        description: 'x'.repeat(513),
        url: 'example.org',
        authorEmail: 'nobody',
        readme: 'README.rst',
        license: 'Apache 2',
        classifiers: [
          'Topic :: Utilites',
          'Programming Language :: Python :: 3.99',
          'Private :: Do Not Upload',
        ],
        installRequires: ['six >> 1', 'lib @ https://example.org/lib.zip'],
        packages: ['demo', 'gone'],
        modules: ['absent'],
        scripts: ['bin/none'],
        packageData: { demo: ['*.csv'] },
        entryPoints: { console_scripts: ['a = demo:main', 'b = demo:mian', 'c = demo.sub:main'] },
      }),
      'README.rst': 'Title\n=====\n\nSee `this\n\n.. nonsense::\n',
      'MANIFEST.in': 'include .env\ninclude *.nothing\n',
      '.env': 'KEY=1',
      'demo/__init__.py': '# mian\ndef main(): pass\n',
      'demo/sub/__init__.py': '',
      'demo/tests/__init__.py': '',
    });
    const problems = problemsOf(box, 'check');
    expect(codesOf(problems).join(' ')).toBe(
      'classifier contents contents contents description description direct-url email entry-point entry-point ' +
        'invalid invalid invalid left-out license no-match no-match private secret summary unchecked url',
    );
    expect(problems.filter(({ hint }) => !hint)).toEqual([]);
    const text = box.fails('check');
    for (const part of [
      'README.rst:4:',
      'README.rst:6:',
      'MANIFEST.in:2:',
      "Did you mean 'Topic :: Utilities'?",
      "'Apache-2.0'",
      "has no 'mian'",
    ]) {
      expect(text).toContain(part);
    }
  },
);

test('warnings fail only a strict check, and can be passed over', () => {
  const box = python({ url: undefined });
  expect(box.run('check').stderr).toContain('missing metadata: url');
  expect(box.fails('check --strict')).toContain('missing metadata: url');
  box.run('check --strict --ignore missing-metadata');
  box.run('check --strict --no-metadata');
  expect(python({ version: undefined }).fails('check')).toContain('missing metadata: version');
});

testWith('python:docutils', 'what the interpreter cannot check is said to be unchecked', () => {
  const box = python({ longDescription: 'A `fault', classifiers: ['Topic :: Utilities'] });
  expect(box.fails('check')).toContain('set its content type to text/markdown');
  box.run('check --no-restructuredtext');
  const bare = box.venv({ bare: true });
  const { stdout } = box.run(['check', '--strict', '--python', bare]);
  expect(stdout).toMatch(/unchecked: whether the classifiers[\s\S]*unchecked: whether the description/);
  expect(box.fails(['check', '--python', bare, '--set', 'classifiers=Topik :: Utilities'])).toContain(
    "Did you mean 'Topic'?",
  );
});

test('a file that the build takes and the sdist lacks is named', () => {
  const box = python({}, { 'MANIFEST.in': 'exclude demo.py\n' });
  expect(box.fails('check --strict')).toContain('the sdist lacks: demo.py');
});

test('every problem of a Node project is listed at once', () => {
  const box = sandbox({
    'package.json': JSON.stringify({
      name: 'Demo',
      version: 'one',
      license: 'Ours',
      main: 'lib/gone.js',
      exports: { '.': './lib/index.js', './x': './x.js', './parts/*': './parts/*.js' },
      bin: { demo: 'cli.js' },
      files: ['lib'],
      dependencies: { near: 'workspace:*' },
    }),
    'lib/index.js': "require('../util');\n// require('../notes.js')\n",
    'lib/id_rsa': '',
    'util.js': '',
    'notes.js': '',
  });
  expect(codesOf(problemsOf(box, 'check')).join(' ')).toBe(
    'direct-url entry-point entry-point entry-point entry-point invalid invalid left-out license missing-metadata missing-metadata secret',
  );
});

test('entries of a setup.config that point at nothing are all listed', () => {
  const box = sandbox({
    'setup.config.json': config({ modules: ['a'], main: 'b.js', bin: { c: 'c.js' } }),
    'a.js': '',
  });
  expect(box.fails('check')).toMatch(/2 problems[\s\S]*'b.js'[\s\S]*'c.js'/);
});

testWith('python', 'artifacts are checked for what an index refuses, without a project', () => {
  const box = python({}, { LICENSE: 'text' });
  box.run('sdist --formats=gztar,zip bdist_wheel --plat-name linux_x86_64');
  box.remove('setup.config.json');
  expect(box.fails('check dist/*.whl')).toContain("platform tag 'linux_x86_64'");
  expect(box.fails('check dist/*.tar.gz dist/*.zip')).toContain('a release has one sdist');
  copyFileSync(box.path('dist/demo-1.0.tar.gz'), box.path('other-1.0.tar.gz'));
  expect(box.fails('check other-1.0.tar.gz')).toContain('[file-name]');
  box.tool(['tar', '-xf', 'other-1.0.tar.gz', '--exclude=LICENSE']);
  box.tool(['tar', '-czf', 'demo-1.0.tar.gz', 'demo-1.0']);
  expect(box.fails('check demo-1.0.tar.gz')).toContain("License-File 'LICENSE' is not in the archive");

  // zipfile writes data descriptors when it can't seek.
  const repack = `import sys, zipfile
old = zipfile.ZipFile('dist/demo-1.0-py3-none-linux_x86_64.whl')
with zipfile.ZipFile(sys.stdout.buffer, 'w') as new:
    for info in old.infolist():
        info.comment = b'note'
        new.writestr(info, old.read(info.filename))`;
  box.tool(['sh', '-c', '"$0" -c "$1" | cat > demo-1.0-py3-none-any.whl', PYTHON, repack]);
  expect(box.fails('check demo-1.0-py3-none-any.whl')).toMatch(/data descriptors[\s\S]*comments/);
  appendFileSync(box.path('demo-1.0-py3-none-any.whl'), 'stray');
  box.write({ 'broken.whl': 'not a zip' });
  expect(box.fails('check demo-1.0-py3-none-any.whl broken.whl')).toMatch(
    /any.whl: .*\[archive\][\s\S]*broken.whl/,
  );
});

test('check makes a remark on the build once', () => {
  expect(
    sandbox('node-greeter')
      .run('check')
      .stdout.match(/no declarations/g),
  ).toHaveLength(1);
});

test('a login that the sdist would carry in its configuration is a secret', () => {
  const box = python();
  const secrets = (args) => codesOf(problemsOf(box, args)).filter((code) => code === 'secret');
  for (const line of ['password = word', 'token: word', 'repository = https://me:word@example.org/']) {
    box.write({ 'setup.cfg': `[upload]\n\nusername = me\n${line}\n` });
    expect(secrets('check'), line).toEqual(['secret']);
  }
  box.run('sdist');
  expect(box.fails('check dist')).toMatch(/setup\.cfg holds a login(?![\s\S]*word)/);
  box.write({ 'setup.cfg': '[upload]\npassword =\n# token = word\n[tool]\ntoken = word\n' });
  expect(secrets('check')).toEqual([]);
  expect(python({ options: { upload: { token: 'word' } } }).fails('check')).toContain('holds a login');
});

test('a missing URL is named as package.json names it', () => {
  const box = sandbox({ 'package.json': '{ "name": "demo", "version": "1.0.0" }' });
  expect(box.run('check').stderr).toContain('Set homepage to');
});
