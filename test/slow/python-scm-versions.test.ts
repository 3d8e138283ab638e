import { expect } from 'vitest';
import { Host } from '../../src/host/host.js';
import { scmVersion } from '../../src/python/read/scm/version.js';
import { COMMIT, FIRST_COMMIT, git, projectIn, STATES } from '../support/git.js';
import { current, testWith } from '../support/judges.js';
import { sandbox } from '../support/sandbox.js';

const JUDGE = `
import json, os, sys, warnings
from packaging.version import Version
from vcs_versioning import Configuration
from vcs_versioning._get_version_impl import _get_version
from vcs_versioning.overrides import GlobalOverrides
warnings.simplefilter("ignore")
def answer(root, options):
    os.chdir(root)
    try:
        with GlobalOverrides.from_env("SETUPTOOLS_SCM"):
            version = _get_version(Configuration.from_data(root + "/pyproject.toml", options), force_write_version_files=False)
        return Version(version) and version
    except Exception:
        return None
print(json.dumps([answer(*case) for case in json.load(sys.stdin)]))
`;

const FILES = { 'pyproject.toml': '' };
const TAGS = [
  '1.2',
  'v2.0.0rc1',
  'demo-1.4.9',
  '3.0.dev0',
  '3.0.dev4',
  '1.0.post1',
  'v1.0+corp.1',
  '1!2.0',
  'v26.03.05',
  '2026.3.5.1',
  'build7',
  'a/v1.5',
  'V1.0-beta.2',
  '1.2.3.4',
  'v5',
];
const VERSION_SCHEMES = [
  'guess-next-dev',
  'no-guess-dev',
  'post-release',
  'only-version',
  'python-simplified-semver',
  'release-branch-semver',
  'calver-by-date',
];
const OPTIONS = [
  {},
  ...VERSION_SCHEMES.map((version_scheme) => ({ version_scheme })),
  ...['node-and-timestamp', 'dirty-tag', 'no-local-version', 'no-local-version-strict'].map(
    (local_scheme) => ({ local_scheme }),
  ),
  { fallback_version: '0.5' },
  { root: '../..' },
  { search_parent_directories: true },
  { tag_regex: String.raw`^(?:a/)?v(?P<version>\d+(\.\d+)*)\Z` },
  { tag: { prefix: 'demo-' } },
  { tag: { strict: true } },
  { git_describe_command: 'git describe --tags --match v*' },
  { scm: { git: { describe_command: ['git', 'describe', '--dirty', '--long'] } } },
  { scm: { git: { pre_parse: 'fail_on_shallow' } } },
  { parentdir_prefix_version: 'proj' },
];

async function ours(box, root, options) {
  const reporter = { warn: () => {}, note: () => {}, debug: () => {}, action: () => {} };
  const host = new Host({ cwd: root, env: box.env, dryRun: true }, reporter);
  try {
    const found = await scmVersion({
      host,
      reporter,
      root,
      name: 'demo',
      options,
      origin: { source: 'manifest' },
    });
    return found.version ?? found;
  } catch (error) {
    if (error.name !== 'PkgsetupError') throw error;
    return null;
  }
}

testWith(
  ['current', 'git'],
  'each state, tag and scheme gives the version that setuptools-scm gives',
  async () => {
    const box = sandbox();
    box.env.SOURCE_DATE_EPOCH = '1780000000';
    const onBranch = (name) => (_, at, tag) =>
      void git(box, at, ...FIRST_COMMIT, `tag ${tag}`, `checkout -qb ${name}`, COMMIT);
    const cases = [];
    const add = (label, state, tag, options) => {
      const root = projectIn(box, state, FILES, tag);
      for (const each of options)
        cases.push({ name: `${label}, ${tag}, ${JSON.stringify(each)}`, root, options: each });
    };
    const some = (index) => [{}, OPTIONS[1 + (index % (OPTIONS.length - 1))]];
    for (const [index, state] of Object.keys(STATES).entries()) add(state, state, 'v1.2.3', some(index + 2));
    TAGS.forEach((tag, index) => {
      for (const state of ['a clean tag', 'an edit after commits']) add(state, state, tag, some(index + 11));
    });
    for (const branch of ['feature/x', 'release/1.2', 'release-26.04.01', 'v1.3'])
      add(branch, onBranch(branch), 'v1.2.3', OPTIONS.slice(5, 8));

    const input = JSON.stringify(cases.map(({ root, options }) => [root, options]));
    const theirs = JSON.parse(box.tool([current('python'), '-Bc', JUDGE], { input }));
    const wrong = [];
    for (const [index, { name, root, options }] of cases.entries()) {
      const version = await ours(box, root, options);
      if (version !== theirs[index]) wrong.push(`${name}: ${JSON.stringify(version)}, not ${theirs[index]}`);
    }
    expect(theirs.filter(Boolean).length).toBeGreaterThan(cases.length / 2);
    expect(wrong).toEqual([]);
  },
);
