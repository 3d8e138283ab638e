import { expect } from 'vitest';
import { artifact, described, unpackSdist } from '../python/support.js';
import { COMMIT, FIRST_COMMIT, git } from '../support/git.js';
import { testWith } from '../support/judges.js';
import { config, sandbox } from '../support/sandbox.js';

const env = { SOURCE_DATE_EPOCH: '1780000000' };
const fromGit = (module) => ({
  'setup.config.json': config({ version: undefined, versionFrom: 'git', modules: ['a'] }),
  [module]: '',
});

for (const [module, later, more] of [
  [
    'a.py',
    '1.2.4.dev1+gHASH.d20260528',
    { 'pyproject.toml': '[project]\nname = "demo"\ndynamic = ["version"]\n' },
  ],
  ['a.js', '1.2.4-dev.1+gHASH.d20260528'],
]) {
  testWith(
    ['git', 'tar'],
    `versionFrom gives ${module} the tag, then ${later}, and the sdist keeps it`,
    () => {
      const box = sandbox(fromGit(module), more);
      git(box, '.', ...FIRST_COMMIT, 'tag v1.2.3');
      expect(described(box).version).toBe('1.2.3');
      const version = later.replace('HASH', git(box, '.', COMMIT, 'rev-parse HEAD').slice(0, 9));
      box.write({ [module]: '\n' }).run('sdist', { env });
      expect(described(box, [], { cwd: unpackSdist(box) }).version).toBe(version);
    },
  );
}

testWith('git', 'versionFrom without a repository is an error, unless the version is given', () => {
  const box = sandbox(fromGit('a.js'));
  expect(box.fails('config')).toMatch(/setup\.config\.json.*in no repository[\s\S]*--set version=/);
  expect(described(box, ['--set', 'version=2.0.0']).version).toBe('2.0.0');
});

testWith('git', "versionFrom passes over a tag that is no release, or another project's", () => {
  const box = sandbox(fromGit('a.js'));
  const versionAfter = (...tags) => {
    git(box, '.', ...tags.flatMap((tag) => [COMMIT, `tag ${tag}`]));
    return described(box).version.replace(/\+.*/, '');
  };
  git(box, '.', ...FIRST_COMMIT);
  expect(versionAfter('release-1.2.3', 'deploy-2026-01-31')).toBe('1.2.4-dev.1');
  expect(versionAfter('demo/v2.0.0', 'other-v9.0.0')).toBe('2.0.1-dev.1');
});

const SCM = {
  'pyproject.toml': `[build-system]\nrequires = ["setuptools", "setuptools-scm"]\n[project]\nname = "demo"\ndynamic = ["version"]\n[tool.setuptools_scm]\nversion_file = "demo/_version.py"\n`,
  'demo/__init__.py': 'from ._version import version\n',
};

testWith(
  ['git', 'python'],
  'only develop writes the version file of setuptools-scm among the sources',
  () => {
    const box = sandbox(SCM);
    git(box, '.', ...FIRST_COMMIT, 'tag v1.2.3');
    box.expectTrueDryRun('sdist bdist_wheel');
    expect(artifact(box, '.whl')).toMatch(/demo-1\.2\.3-/);
    expect(box.exists('demo/_version.py')).toBe(false);
    const python = box.venv({ bare: true });
    box.run(['--python', python, 'develop']);
    expect(box.exists('demo/_version.py')).toBe(true);
    expect(box.tool([python, '-Bc', 'import demo; print(demo.version)'], { cwd: '..' })).toBe('1.2.3\n');
  },
);
