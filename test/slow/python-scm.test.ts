import { rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { compareInPlace, handoverReason } from '../python/in-place.js';
import { after, FIRST_COMMIT, git, projectIn, unpackedSdist } from '../support/git.js';
import { current, testWith } from '../support/judges.js';
import { sandbox } from '../support/sandbox.js';

const pyproject = (options, requires = 'setuptools-scm>=8') =>
  `[build-system]\nrequires = ["setuptools", "${requires}"]\nbuild-backend = "setuptools.build_meta"\n[project]\nname = "demo"\ndynamic = ["version"]\n${options}\n`;
const table = (more = '') =>
  pyproject(`[tool.setuptools_scm]\nversion_file = "src/demo/_version.py"\n${more}`);

const FILES = {
  'pyproject.toml': table(),
  '.gitignore': '_version.py\n*.log\n',
  'src/demo/__init__.py': '',
  'src/demo/data/é x.json': '{}',
  'src/demo/ignored.log': '',
  'tests/env/pyvenv.cfg': 'home = /usr\n',
  'tools/run': '#!/bin/sh\n',
  'docs/build/notes.txt': '',
  'build/tracked.txt': '',
};

const CASES = {
  ...Object.fromEntries(
    [
      'an edit on a tag',
      'no repository',
      'a shallow clone',
      'a submodule',
      'a subfolder',
      'a git archive',
    ].map((state) => [state, { state }]),
  ),
  'a subfolder with a root': { state: 'a subfolder', files: { 'pyproject.toml': table('root = "../.."') } },
  'an unpacked sdist': { state: after('commits after a tag', unpackedSdist) },
  'untracked, deleted and stale files': {
    state: after('a clean tag', (box, at) => {
      box.write({
        [`${at}/src/demo/new.py`]: '',
        [`${at}/src/demo/new.txt`]: '',
        [`${at}/src/demo/_version.py`]: 'old',
      });
      rmSync(join(at, 'tools/run'));
    }),
  },
  'export-ignore and MANIFEST.in': {
    files: {
      '.gitattributes': 'docs export-ignore\n*.json export-ignore\n',
      'MANIFEST.in': 'prune tests\ninclude src/demo/*.log\n',
    },
  },
  'links, and a submodule inside': {
    state: (box, at, tag) => {
      const other = projectIn(box, 'no tag', { 'vendored.txt': '' });
      symlinkSync('../../tools/run', join(at, 'src/demo/linked'));
      symlinkSync('docs', join(at, 'manual'));
      git(box, at, 'init -q', `submodule add -q ${other} src/demo/vendor`, ...FIRST_COMMIT, `tag ${tag}`);
    },
  },
  'a pretended version': { env: { SETUPTOOLS_SCM_PRETEND_VERSION_FOR_DEMO: '7.0-rc1' } },
  'a fallback version': {
    state: 'no repository',
    files: { 'pyproject.toml': table('fallback_version = "0.9"') },
  },
  'a template, not among the sources': {
    files: {
      'pyproject.toml': table(
        `write_to_source = false\nversion_file_template = "V = {version!r}, {version_tuple}, {{}}"`,
      ),
    },
  },
  'write_to outside the packages': {
    files: { 'pyproject.toml': pyproject('[tool.setuptools_scm]\nwrite_to = "docs/version.txt"') },
  },
  'the extra simple': { files: { 'pyproject.toml': pyproject('', 'setuptools-scm[simple]') } },
  'a stated version': {
    files: { 'pyproject.toml': pyproject('').replace('dynamic = ["version"]', 'version = "2.0"') },
  },
  use_scm_version: {
    state: 'commits after a tag',
    files: {
      'pyproject.toml': '',
      'setup.py': `from setuptools import setup
setup(name='demo', packages=['demo'], package_dir={'': 'src'}, setup_requires=['setuptools_scm'],
      use_scm_version={'write_to': 'src/demo/_version.py', 'local_scheme': 'no-local-version'})`,
    },
    python: true,
  },
};

testWith(
  ['current', 'git', 'tar'],
  'the artifacts are those of setuptools-scm, in each state of a project',
  async () => {
    const box = sandbox();
    box.env.SOURCE_DATE_EPOCH = '1780000000';
    const projects = Object.entries(CASES).map(([name, { state = 'a clean tag', files, env, python }]) => [
      name,
      { env, python: python && current('python'), root: projectIn(box, state, { ...FILES, ...files }) },
    ]);
    const plugIn = 'setuptools_scm._integration.setuptools';
    const { built, different } = await compareInPlace(box, plugIn, Object.fromEntries(projects));
    // setuptools-scm's own lists also name a link to a folder, and in an archive what it has just written.
    const listed = [1, 2].map(() => expect.stringContaining('scm_file_list.json'));
    expect(different).toEqual({
      'a git archive': listed,
      'links, and a submodule inside': ['sdist src/demo.egg-info/SOURCES.txt: -manual', ...listed],
    });
    expect(Object.keys(CASES).filter((name) => !built.includes(name))).toEqual([
      'no repository',
      'a subfolder',
    ]);
  },
);

testWith(['git', 'python'], 'what only setuptools-scm can do is handed over, with the reason', async () => {
  const box = sandbox();
  const reasons = [
    [table('scm.git.distance_scope = true'), 'the option scm.git.distance_scope'],
    [table('version_scheme = "mine:scheme"'), "the version_scheme 'mine:scheme'"],
    [table('git_describe_command = "sh version.sh"'), 'the describe command'],
    [table('version_file_template = "{version:>9}"'), 'in the template of src/demo/_version.py'],
    [pyproject('[tool.setuptools_scm]', 'setuptools-scm<9'), 'needs setuptools-scm<9'],
  ];
  const root = projectIn(box, 'a clean tag', FILES);
  for (const [text, reason] of reasons) {
    box.write({ [join(root, 'pyproject.toml')]: text });
    expect(handoverReason(box, root)).toContain(reason);
  }
});
