import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { testWith } from '../support/judges.js';
import { CLI, config, REPOSITORY, sandbox } from '../support/sandbox.js';

const project = (more = {}) =>
  sandbox({ 'setup.config.json': config({ modules: ['a'] }), 'a.js': '', README: '' }, more);
const ran = (box, args) => box.json(args).commands.map(({ name }) => name);

test('commands chain, in any spelling, and each runs once', () => {
  const box = project();
  expect(ran(box, 'build-modules build run sdist build')).toEqual(['build_py', 'build', 'sdist']);
  expect(ran(box, 'install_dist --home sdist').at(-1)).toBe('install');
  expect(box.exists('sdist/lib/node_modules/demo/a.js')).toBe(true);
});

test('global options work before and after a command', () => {
  const box = project();
  expect(box.run('sdist -q').stdout).toBe('');
  expect(box.run('sdist').stdout).toMatch(/^running sdist\ndist\/demo-1.0.tar.gz \(\d+ files, .*B\)\n$/);
  expect(box.run('-v sdist').stdout).toContain('add demo-1.0/a.js');
  box.run('sdist -C project --set version=2.0', { cwd: '..' });
  expect(box.exists('dist/demo-2.0.tar.gz')).toBe(true);
});

test("--version is pkgsetup's, except after info", () => {
  const box = project();
  const { version } = JSON.parse(readFileSync(`${REPOSITORY}/package.json`, 'utf8'));
  expect(box.run('info --version').stdout).toBe('1.0\n');
  expect(box.write({ 'setup.config.json': 'broken' }).run('--version').stdout).toBe(`${version}\n`);
});

test('the display options print a line each, in the order asked', () => {
  const keys = {
    description: 'Summary',
    longDescription: 'Long',
    authorEmail: 'a@example.org',
    maintainer: 'The keepers',
    maintainerEmail: 'm@example.org',
    license: 'MIT',
    keywords: ['k', 'l'],
    platforms: ['any'],
    classifiers: ['A :: B', 'C :: D'],
    requires: ['mod (>1.0, !=1.5.1)'],
    provides: ['demo (1.0)'],
    obsoletes: ['old'],
  };
  const box = sandbox({ 'setup.config.json': config(keys) });
  const expected = {
    '--url': 'https://example.org',
    '--name': 'demo',
    '--fullname': 'demo-1.0',
    '--author': 'The demo project',
    '--author-email': 'a@example.org',
    '--maintainer': 'The keepers',
    '--maintainer-email': 'm@example.org',
    '--contact': 'The keepers',
    '--contact-email': 'm@example.org',
    '--licence': 'MIT',
    '--description': 'Summary',
    '--long-description': 'Long',
    '--keywords': 'k,l',
    '--platforms': 'any',
    '--classifiers': 'A :: B\nC :: D',
    '--requires': 'mod (>1.0, !=1.5.1)',
    '--provides': 'demo (1.0)',
    '--obsoletes': 'old',
  };
  expect(box.run(Object.keys(expected)).stdout).toBe(`${Object.values(expected).join('\n')}\n`);
  expect(box.run('info').stdout).toContain('contact-email: m@example.org');
});

test('help shows the options of the commands around it, and runs none', () => {
  const box = project();
  expect(box.run('--help').stdout).toContain('--dry-run');
  expect(box.run('-h sdist clean').stdout).toMatch(/--formats[\s\S]*--all/);
  expect(box.run('sdist --help').stdout).toContain('--no-prune');
  expect(box.run('--help-commands').stdout).toMatch(/^ {2}bdist_dumb +make an archive/m);
  expect(box.exists('dist')).toBe(false);
});

test.each([
  [[], /no command given/],
  ['sdsit', /unknown command 'sdsit'\n.*'sdist'/],
  ['build --froce', /unknown option '--froce' for 'build'\n.*'--force'/],
  ['build --force=yes', /--force takes no value/],
  ['sdist --formats', /argument missing/],
  ['build sdist --formats=gztr', /'gztr'\n.*'gztar'/],
  ['bdist --formats=whel', /'whel'\n.*'wheel'/],
  ['build --set verson=1', /unknown key 'verson'\n.*'version'/],
  ['build --set version', /lacks a value/],
  ['-C absent build', /there is no folder/],
])('wrong usage exits with 2 before any work: %j', (args, message) => {
  const box = project();
  expect(box.fails(args, 2)).toMatch(message);
  expect([box.exists('build'), box.exists('dist')]).toEqual([false, false]);
});

test('a folder without a project says what it lacks', () => {
  expect(sandbox().fails('build')).toMatch(/there is no project in .*\n.*setup.config/);
});

test("--json is one document, whatever the project's code prints, and on failure too", () => {
  const box = sandbox({
    'setup.config.mjs': "console.log('noise');\nexport default { name: 'demo', version: '1.0' };",
  });
  expect(box.json('sdist')).toMatchObject({
    ok: true,
    dryRun: false,
    artifacts: [{ format: 'gztar', command: 'sdist' }],
  });
  const { stdout, status } = box.attempt('sdist --json --set scripts=absent');
  expect(JSON.parse(stdout)).toMatchObject({ ok: false, error: { code: 'usage', key: '--set scripts' } });
  expect(status).toBe(2);
});

testWith('script', 'a terminal gets colour unless NO_COLOR is set, and a pipe gets none', () => {
  const box = project();
  const inTerminal = (env) =>
    box.tool(['script', '-qec', '"$NODE" "$CLI" sdist', '/dev/null'], {
      env: { ...env, CLI, NODE: process.execPath, TERM: 'xterm' },
    });
  expect(inTerminal({})).toContain('\x1b[32m');
  expect(inTerminal({ NO_COLOR: '1' })).not.toContain('\x1b[32m');
  expect(box.run('sdist').stdout).not.toContain('\x1b');
});
