import { mkdirSync, symlinkSync } from 'node:fs';
import { expect } from 'vitest';
import { testWith } from '../support/judges.js';
import { config, sandbox } from '../support/sandbox.js';

const BASE = ['PKG-INFO', 'README', 'pkg/__init__.py', 'pyproject.toml', 'setup.config.json', 'setup.py'];
const project = (more = {}) =>
  sandbox({ 'setup.config.json': config({ packages: ['pkg'] }), 'pkg/__init__.py': '', README: '' }, more);
const empty = (...paths) => Object.fromEntries(paths.map((path) => [path, '']));

function pack(box, args = '') {
  const { warnings } = box.json(`sdist ${args}`.trim());
  const all = box.archiveFiles('dist/demo-1.0.tar.gz').map((path) => path.replace('demo-1.0/', ''));
  return {
    all,
    extra: all.filter((path) => !BASE.includes(path) && path !== 'MANIFEST.in'),
    warnings: warnings.join('\n'),
  };
}

testWith('tar', 'the default set is what the description names, and the customary files', () => {
  const box = sandbox(
    'python-tides',
    empty('LICENSE', 'setup.cfg', 'tests/test_a.py', 'tests/helper.py', 'notes.txt'),
  );
  box.run('sdist');
  expect(
    box.archiveFiles('dist/tidewatch-1.0.0.tar.gz').map((path) => path.slice('tidewatch-1.0.0/'.length)),
  ).toEqual([
    ...[
      'LICENSE',
      'PKG-INFO',
      'README.md',
      'bin/tides',
      'docs/tides.1',
      'include/tides.h',
      'pyproject.toml',
      'setup.cfg',
    ],
    ...['setup.config.mjs', 'setup.py', 'src/tidewatch/__init__.py', 'src/tidewatch/cli.py'],
    ...['src/tidewatch/data/ports/dover.csv', 'tests/test_a.py'],
  ]);
  expect(box.tool(['tar', '-xOf', 'dist/tidewatch-1.0.0.tar.gz', 'tidewatch-1.0.0/PKG-INFO'])).toMatch(
    /^Name: tidewatch\nVersion: 1.0.0\nSummary: Tide tables$/m,
  );
});

testWith('tar', 'the eight rules apply in order', () => {
  const box = project({
    ...empty(
      'a.txt',
      'b.txt',
      'doc/a.md',
      'doc/x/b.md',
      'doc/x/draft.md',
      'x/y/z.c',
      'x/y/z.orig.c',
      'art/a.png',
      'art/raw/b.png',
      'art/raw/keep.png',
    ),
    'MANIFEST.in': `include *.txt  # at the top
exclude b.txt
recursive-include doc *.md
recursive-exclude doc draft*
global-include *.c
global-exclude *.orig.*
graft art
prune art/raw
include \\
  art/raw/keep.png
include absent.txt
`,
  });
  const { extra, warnings } = pack(box);
  expect(extra).toEqual(['a.txt', 'art/a.png', 'art/raw/keep.png', 'doc/a.md', 'doc/x/b.md', 'x/y/z.c']);
  expect(warnings).toContain("MANIFEST.in:11: no file matches 'include absent.txt'");
  expect(box.write({ 'MANIFEST.in': '\ninclde a.txt' }).fails('sdist')).toMatch(
    /MANIFEST.in:2: unknown rule 'inclde'\n.*'include'/,
  );
});

testWith('tar', 'a deleted rule leaves no trace, even after --manifest-only', () => {
  const box = project({ 'x.txt': '', 'MANIFEST.in': 'include x.txt' });
  box.run('sdist --manifest-only');
  expect(box.read('MANIFEST')).toContain('\nx.txt\n');
  expect(box.exists('dist')).toBe(false);
  expect(pack(box).extra).toEqual(['x.txt']);
  box.remove('MANIFEST.in');
  expect(pack(box).extra).toEqual([]);
});

testWith('tar', 'a MANIFEST written by hand is the list, and only --force-manifest replaces it', () => {
  const box = project({
    'x.txt': '',
    MANIFEST: '# mine\nx.txt\n',
    'other.lst': 'README\n',
    'rules.in': 'include x.txt',
  });
  expect(pack(box).all).toEqual(['PKG-INFO', 'pyproject.toml', 'setup.py', 'x.txt']);
  expect(pack(box, '--manifest other.lst').all).toEqual(['PKG-INFO', 'README', 'pyproject.toml', 'setup.py']);
  box.run('sdist --manifest-only');
  expect(box.read('MANIFEST')).toBe('# mine\nx.txt\n');
  expect(pack(box, '--force-manifest').all).toEqual(BASE);
  expect(box.read('MANIFEST')).toContain('pkg/__init__.py');
  expect(pack(box, '--template rules.in --no-defaults').all).toEqual([
    'PKG-INFO',
    'pyproject.toml',
    'setup.py',
    'x.txt',
  ]);
  expect(box.write({ MANIFEST: 'README\nabsent\n' }).fails('sdist')).toContain(
    "MANIFEST:2: the file 'absent'",
  );
});

testWith('tar', 'a folder rule is the same with a trailing slash or a leading ./', () => {
  const box = project({
    ...empty('a/1', 'a/old/2', 'b/3.txt'),
    'MANIFEST.in': 'graft a/\nprune ./a/old/\nrecursive-include ./b/ *.txt',
  });
  expect(pack(box).extra).toEqual(['a/1', 'b/3.txt']);
});

testWith('tar', 'graft . holds neither build/, dist/, itself nor version control, unless --no-prune', () => {
  const box = project({
    ...empty('.git/config', 'pkg/CVS/Root', 'build/theirs.o'),
    'MANIFEST.in': 'graft .',
  });
  box.run('build sdist --formats=zip,gztar');
  expect(pack(box).extra).toEqual([]);
  expect(pack(box, '--no-prune').extra).toEqual(['.git/config', 'build/theirs.o', 'pkg/CVS/Root']);
});

testWith('tar', 'tool folders that no rule names are never entered', () => {
  const box = project({ 'MANIFEST.in': 'graft .\nglobal-include *.txt', 'env/pyvenv.cfg': '' });
  // Entering a folder would report the loop in it.
  for (const folder of ['.tox', '.venv', '.git', 'node_modules', 'env']) {
    box.write({ [`${folder}/a.txt`]: '' });
    symlinkSync('..', box.path(folder, 'loop'));
  }
  expect(pack(box)).toMatchObject({ extra: [], warnings: expect.not.stringContaining('loop') });
  expect(pack(box.write({ 'MANIFEST.in': 'include node_modules/a.txt' })).extra).toEqual([
    'node_modules/a.txt',
  ]);
});

testWith('tar', 'a loop, a link out of the project and a secret are each named', () => {
  const key = ['-----BEGIN', 'PRIVATE KEY-----'].join(' ');
  const box = project({
    ...empty('pkg/.env', 'pkg/.npmrc', 'pkg/.pypirc', '../outside.txt'),
    'pkg/server.pem': key,
    'pkg/ca.pem': 'CERTIFICATE',
    'MANIFEST.in': 'graft pkg',
  });
  symlinkSync('..', box.path('pkg/up'));
  symlinkSync('../../outside.txt', box.path('pkg/out.txt'));
  const { extra, warnings } = pack(box);
  expect(extra.filter((path) => path.startsWith('pkg/up'))).toEqual([]);
  expect(warnings).toMatch(/pkg\/up is a link that loops/);
  expect(warnings).toMatch(/pkg\/out.txt is a link to .*outside the project/);
  for (const name of ['.env', '.npmrc', '.pypirc', 'server.pem'])
    expect(warnings).toContain(`pkg/${name} looks like a secret`);
  expect(warnings).not.toContain('ca.pem');
});

testWith('tar', 'missing metadata and a missing README are warnings', () => {
  const { stderr } = sandbox({ 'setup.config.json': '{ "name": "@scope/x", "version": "1.0.0" }' }).run(
    'sdist',
  );
  expect(stderr).toMatch(/missing metadata: url, author[\s\S]*no README/);
});

testWith('tar', 'a failure leaves no partial artifact, and keeps the earlier one', () => {
  const box = project();
  box.run('sdist');
  const earlier = box.read('dist/demo-1.0.tar.gz');
  box.write({ '../bin/xz': '#!/bin/sh\necho out of breath >&2\nexit 3\n', README: 'changed' });
  const env = { PATH: box.path('../bin') };
  expect(box.fails('sdist --formats=gztar,xztar', 1, { env })).toContain('out of breath');
  expect(box.fails('sdist --formats=gztar,bztar --dry-run', 1, { env })).toMatch(
    /'bzip2' was not found\n.*install the package bzip2/,
  );
  expect(box.files('dist')).toEqual(['demo-1.0.tar.gz']);
  expect(box.read('dist/demo-1.0.tar.gz')).toBe(earlier);
  for (const flag of ['--dry-run', '--verbose'])
    expect(box.fails(`sdist -d README/out ${flag}`)).toMatch(/README: cannot write there/);
});

testWith(
  ['tar', 'python:pip', 'python:wheel'],
  'pip installs the sdist of a setup.config project, which also rebuilds itself',
  () => {
    const box = sandbox('python-tides', {
      'setup.cfg': "[metadata]\ndescription = Say \"hi\" \\ 100%% '''\n[sdist]\nformats = gztar  # ours\n",
    });
    box.run('sdist');
    const python = box.venv();
    box.tool([python, '-m', 'pip', 'install', '--no-build-isolation', 'dist/tidewatch-1.0.0.tar.gz']);
    expect(box.tool([box.path('../venv/bin/tidewatch')])).toBe('high tide at 06:42\n');
    expect(box.tool([python, '-m', 'pip', 'show', 'tidewatch'])).toContain(`Summary: Say "hi" \\ 100% '''`);
    mkdirSync(box.path('../again'));
    box.tool(['tar', '-xf', 'dist/tidewatch-1.0.0.tar.gz', '-C', '../again', '--strip-components=1']);
    box.run('-C ../again sdist');
    box.tool(['cmp', 'dist/tidewatch-1.0.0.tar.gz', '../again/dist/tidewatch-1.0.0.tar.gz']);
  },
);

testWith(['tar', 'npm'], 'npm installs the sdist of a TypeScript project, which also rebuilds itself', () => {
  const box = sandbox('node-greeter', { '../user/package.json': '{}' });
  box.run('sdist');
  box.tool(['npm', 'install', box.path('dist/greeter-1.0.0.tar.gz')], { cwd: '../user' });
  expect(box.tool([box.path('../user/node_modules/.bin/greet'), 'you', 'de'])).toBe('Hallo, you!\n');
  mkdirSync(box.path('../again'));
  box.tool(['tar', '-xf', 'dist/greeter-1.0.0.tar.gz', '-C', '../again', '--strip-components=1']);
  box.run('-C ../again sdist');
  box.tool(['cmp', 'dist/greeter-1.0.0.tar.gz', '../again/dist/greeter-1.0.0.tar.gz']);
});
