import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { projectsOf } from '../python/generated/comparison.js';
import { pdmProject } from '../python/generated/pdm-project.js';
import { compareInPlace, handoverReason } from '../python/in-place.js';
import { after, projectIn, STATES, unpackedSdist } from '../support/git.js';
import { testWith } from '../support/judges.js';
import { sandbox } from '../support/sandbox.js';

const FIRST = Number(process.env.SEED ?? 1);
const COUNT = Number(process.env.SEEDS ?? 40);

testWith('current', "generated projects give today's pdm-backend's artifacts", async () => {
  const box = sandbox();
  const generate = (seed) => ({ root: projectIn(box, 'no repository', pdmProject(seed)) });
  const { built, different } = await compareInPlace(box, 'pdm_in_order', projectsOf(generate, FIRST, COUNT));
  expect(different).toEqual({});
  expect(built.length).toBeGreaterThan(COUNT * 0.8);
});

const pyproject = (more = '', requires = '"pdm-backend"') =>
  `[build-system]\nrequires = [${requires}]\nbuild-backend = "pdm.backend"\n[project]\nname = "demo"\ndynamic = ["version"]
[tool.pdm.version]\nsource = "scm"\nwrite_to = "demo/_version.py"\nwrite_template = "version = '{}'"\n${more}\n`;
const FILES = { 'pyproject.toml': pyproject(), 'src/demo/__init__.py': 'from ._version import version\n' };

const CASES = {
  ...Object.fromEntries(Object.keys(STATES).map((state) => [state, { state }])),
  ...Object.fromEntries(
    ['demo-2.0rc1', '3.0.dev0', '3.0.dev4', 'v1.0+corp', 'v5', 'a.b', '1.x'].map((tag) => [tag, { tag }]),
  ),
  tag_filter: {
    tag: 'demo/7',
    more: String.raw`tag_filter = "demo/*"${'\n'}tag_regex = '^demo/(?P<version>(\d+))$'`,
  },
  'a version in the environment': { env: { PDM_BUILD_SCM_VERSION: 'v4.0-rc1' } },
  'no version in the environment': {
    env: { PDM_BUILD_SCM_VERSION: 'main' },
    more: 'fallback_version = "0.2"',
  },
  'an unpacked sdist': { state: after('an edit after commits', unpackedSdist) },
  links: {
    state: after('a clean tag', (_, at) => {
      symlinkSync('__init__.py', join(at, 'src/demo/linked.py'));
      symlinkSync('..', join(at, 'src/demo/loop'));
    }),
  },
};

testWith(
  ['current', 'git', 'tar'],
  "the version from git is pdm-backend's, in each state of a project",
  async () => {
    const box = sandbox();
    const projects = Object.entries(CASES).map(
      ([name, { state = 'commits after a tag', tag, more, env }]) => [
        name,
        { env, root: projectIn(box, state, { ...FILES, 'pyproject.toml': pyproject(more) }, tag) },
      ],
    );
    const { built, different } = await compareInPlace(box, 'pdm.backend.wheel', Object.fromEntries(projects));
    expect(different).toEqual({});
    expect(Object.keys(CASES).filter((name) => !built.includes(name))).toEqual([
      'no repository',
      'a git archive',
      '3.0.dev4',
      '1.x',
    ]);
  },
);

testWith('python', 'what only pdm-backend can do is handed over, with the reason', () => {
  const box = sandbox();
  const reasons = {
    'pdm_build.py is a build hook': { 'pdm_build.py': '' },
    'tool.pdm.version.version_format': { 'pyproject.toml': pyproject('version_format = "a:b"') },
    'run-setuptools is set': { 'pyproject.toml': pyproject('[tool.pdm.build]\nrun-setuptools = true') },
    'needs pdm-backend<2.2': { 'pyproject.toml': pyproject('', '"pdm-backend<2.2"') },
    'needs pdm-build-locked': { 'pyproject.toml': pyproject('', '"pdm-backend", "pdm-build-locked"') },
  };
  for (const [reason, files] of Object.entries(reasons))
    expect(handoverReason(box, projectIn(box, 'no repository', { ...FILES, ...files }))).toContain(reason);
});

testWith(['git', 'python', 'tar'], 'the version file follows an override, and only develop writes it', () => {
  const box = sandbox(FILES);
  STATES['a clean tag'](box, box.root, 'v1.2.3');
  box.expectTrueDryRun('--set version=9.0 sdist bdist_wheel');
  const inSdist = (path) => box.tool(['tar', '-xOf', 'dist/demo-9.0.tar.gz', `demo-9.0/${path}`]);
  expect(inSdist('src/demo/_version.py')).toBe("version = '9.0'");
  expect(inSdist('pyproject.toml')).toContain('version = "9.0"');
  expect(box.exists('src/demo/_version.py')).toBe(false);
  const python = box.venv({ bare: true });
  box.run(['--python', python, 'develop']);
  expect(box.read('src/demo/_version.py')).toBe("version = '1.2.3'");
  expect(box.tool([python, '-Bc', 'import demo; print(demo.version)'])).toBe('1.2.3\n');
});
