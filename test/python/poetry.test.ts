import { symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { TomlFile } from '../../src/config/toml-file.js';
import { SourceTree } from '../../src/files/source-tree.js';
import { readPoetry } from '../../src/python/read/poetry/reader.js';
import { Unsupported } from '../../src/python/read/unsupported.js';
import { projectIn } from '../support/git.js';
import { testWith } from '../support/judges.js';
import { sandbox } from '../support/sandbox.js';
import { wheelContents } from './support.js';

const { runSetup } = createRequire(import.meta.url)('../../dist/index.js');

function described(rest = '', requires = 'poetry-core') {
  const system = `[build-system]\nrequires = ["${requires}"]\nbuild-backend = "poetry.core.masonry.api"\n`;
  return `${system}[tool.poetry]\nname = "demo"\nversion = "1.0"\ndescription = ""\nauthors = []\n${rest}\n`;
}

const SOURCES = { 'demo/__init__.py': 'def main(): print("hi")\n' };

/** With no interpreter, so that a hand-over fails. */
const run = (box, root, args) =>
  runSetup(box.path(root), { args: ['--python', 'no-python', '--offline', ...args], env: box.env });

async function reasonOf(box) {
  const toml = await TomlFile.parse(box.read('pyproject.toml'));
  const request = {
    toml,
    root: box.root,
    tree: new SourceTree(box.root, { warn() {} }),
    buildSystem: toml.get('build-system'),
  };
  const error = await readPoetry(request, { root: box.root, filesRead: new Set() }).catch((caught) => caught);
  expect(error).toBeInstanceOf(Unsupported);
  return error.message;
}

testWith(
  ['git', 'unzip'],
  'what git ignores stays out, wherever the project is in its repository',
  async () => {
    const box = sandbox();
    const files = {
      ...SOURCES,
      'pyproject.toml': described('include = [{ path = "demo/made.py", format = "wheel" }]'),
    };
    for (const [state, ignoreFile] of [
      ['a subfolder', '../../.gitignore'],
      ['a submodule', '.gitignore'],
      ['a linked worktree', 'demo/.gitignore'],
    ]) {
      const root = projectIn(box, state, files);
      box.write({
        [`${root}/${ignoreFile}`]: 'private_settings.py\nmade.py\n.gitignore\n__init__.py\né.txt\n',
        ...Object.fromEntries(
          ['private_settings.py', 'made.py', 'new.py', 'é.txt'].map((name) => [`${root}/demo/${name}`, '']),
        ),
      });
      await run(box, root, ['bdist_wheel']);
      expect(wheelContents(box, `${root}/dist`), state).toEqual([
        'demo/__init__.py',
        'demo/made.py',
        'demo/new.py',
      ]);
    }
  },
);

testWith(['git', 'unzip'], 'an sdist that is unpacked in an ignored folder keeps its files', async () => {
  const box = sandbox({
    '.gitignore': 'work/\n',
    'work/demo/__init__.py': '',
    'work/pyproject.toml': described(),
  });
  box.tool(['git', 'init', '-q']);
  await run(box, 'work', ['bdist_wheel']);
  expect(wheelContents(box, 'work/dist')).toEqual(['demo/__init__.py']);
});

test('without a git that can read the repository, the user hears that ignored files ship', () => {
  const box = sandbox({ ...SOURCES, 'pyproject.toml': described(), '.git': 'gitdir: gone\n' });
  expect(box.run('--dry-run sdist').stderr).toContain("git can't tell which files it ignores");
});

test('what is not matched is handed over, with the reason', async () => {
  const box = sandbox({ ...SOURCES, 'shared/a.py': '' });
  const dependency = (value) => described(`[tool.poetry.dependencies]\nx = ${value}`);
  for (const [text, reason] of [
    [described('build = "build.py"'), 'a build script'],
    [described('[tool.poetry.build]\ngenerate-setup-file = true'), 'a generated setup.py'],
    [described('[tool.poetry-dynamic-versioning]\nenable = true'), 'the plug-in poetry-dynamic-versioning'],
    [described('novelty = 1'), 'tool.poetry.novelty'],
    [described('license = "Sleepycat"'), "the licence 'Sleepycat'"],
    [described('include = ["../notes.txt"]'), "the pattern '../notes.txt'"],
    [described('', 'poetry-core<1.9'), 'poetry-core<1.9'],
    [described('', 'poetry-core<2.0.1'), 'poetry-core 2.0.0'],
    [described('', 'poetry-core>=3'), 'poetry-core>=3'],
    [dependency('"^1 || ^3"'), "no single version range for '^1 || ^3'"],
    [dependency('{ path = "x.whl" }'), "the path 'x.whl'"],
  ]) {
    box.write({ 'pyproject.toml': text });
    expect(await reasonOf(box), text).toContain(reason);
  }
  box.write({ 'pyproject.toml': described() });
  symlinkSync('../shared', box.path('demo/shared'));
  expect(await reasonOf(box)).toContain('demo/shared is a link to a folder');
});

test('a mistake is reported with its line', async () => {
  const box = sandbox(SOURCES);
  for (const [rest, message] of [
    ['packages = [{ include = "gone" }]', "nothing matches 'gone'"],
    ['packages = [{ include = "demo", format = "egg" }]', 'not a format'],
    ['readme = "GONE.md"', "'GONE.md' does not exist"],
    ['package-mode = false', 'not a package'],
    ['maintainers = ["<desk@example.org>"]', 'not a name with an address'],
  ]) {
    box.write({ 'pyproject.toml': described(rest) });
    await expect(run(box, '.', ['sdist'])).rejects.toMatchObject({
      message: expect.stringContaining(message),
      line: 9,
    });
  }
});
