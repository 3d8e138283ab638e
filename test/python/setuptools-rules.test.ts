import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { current, PYTHON, testWith } from '../support/judges.js';
import { sandbox } from '../support/sandbox.js';
import { compareWithBackend, projectsOf } from './generated/comparison.js';
import { setuptoolsProject } from './generated/setuptools-project.js';
import { filesAt, words } from './generated/tree.js';
import { artifact, fromZip, pyproject, setupPy, unpackSdist, wheelContents } from './support.js';

const { runSetup } = createRequire(import.meta.url)('../../dist/index.js');

const project = (paths, files, leftovers = '') => ({
  files: { ...filesAt(words(`demo/__init__.py ${paths}`)), ...files },
  leftovers: leftovers && filesAt(words(leftovers)),
});

const PROJECTS = {
  'package data by an absolute path, and under a star that setup() ignores': project(
    'demo/data/a.txt demo/b.json',
    {
      'setup.py': setupPy(
        "packages=['demo'], package_data={'demo': [os.path.abspath('demo/data/*.txt')], '*': ['*.json']}",
        'import os',
      ),
    },
  ),
  'an exclusion whose star crosses folders': project('demo/tests/x.json demo/data/y.json', {
    'pyproject.toml': pyproject(`[tool.setuptools]
packages = ["demo"]
package-data = { demo = ["**/*.json"] }
exclude-package-data = { "*" = ["*tests*"] }`),
  }),
  'a search for packages, after pip has built': project(
    '',
    {
      'pyproject.toml': pyproject(
        '[tool.setuptools.packages.find]\n[tool.distutils.build]\nbuild-base = "out"',
      ),
    },
    'build/lib/demo/__init__.py build/lib/demo/old.py out/lib/demo/old.py dist/demo-0.9.tar.gz',
  ),
  'stubs beside their module, and an accent apart from its letter': {
    files: {
      ...filesAt(['a-b-stubs/__init__.pyi', 'single.py', 'docs/a.txt', 'docs/e\u0301.txt']),
      'pyproject.toml': pyproject(),
      'MANIFEST.in': 'graft docs\nexclude docs/\u00e9.txt\n',
    },
  },
  'a pruned .egg-info, a file named CVS, and a bundle in dist': project(
    'CVS docs/CVS/Root dist/app.js',
    {
      'setup.py': setupPy("packages=['demo']"),
      'MANIFEST.in': 'graft .\ninclude dist/*.js\nprune *.egg-info\n',
    },
    'demo.egg-info/SOURCES.txt demo-1.0/PKG-INFO',
  ),
};

testWith('current', "listed and generated projects give today's setuptools' artifacts", async () => {
  const projects = { ...PROJECTS, ...projectsOf(setuptoolsProject, 1, 4) };
  const compared = await compareWithBackend(sandbox(), runSetup, 'setuptools.build_meta', projects);
  expect(compared.different).toEqual({});
  expect(compared.built).toEqual(expect.arrayContaining(Object.keys(PROJECTS)));
});

test('a missing file of prose is a warning', () => {
  const box = sandbox({
    'setup.cfg':
      '[metadata]\nname = demo\nversion = 1.0\nlong_description = file: GONE.rst, NEWS.rst\n[options]\npackages = find:\n',
    'NEWS.rst': 'The news',
  });
  const { stderr } = box.run('egg_info');
  expect(stderr).toMatch(/setup.cfg:4: .*the file 'GONE.rst' does not exist, and is left out/);
  expect(box.read('demo.egg-info/PKG-INFO')).toContain('The news');
});

testWith(['current', 'unzip'], 'an sdist rebuilds without the files above the project', async () => {
  const box = sandbox({
    'pyproject.toml': pyproject(`readme = "../README.md"\nlicense = { file = "../LICENSE" }
dynamic = ["dependencies"]\n[tool.setuptools.dynamic]\ndependencies = { file = "../needs.txt" }`),
    'demo.py': '',
    '../README.md': '# The whole repository\n',
    '../LICENSE': 'Free for all\n',
    '../needs.txt': 'other>=1\n',
  });
  const build = (root, args) =>
    runSetup(root, { args: ['--python', current('python'), ...args], env: box.env });
  await build(box.root, ['sdist', 'bdist_wheel']);
  const unpacked = unpackSdist(box);
  for (const name of ['README.md', 'LICENSE', 'needs.txt']) box.remove(`../${name}`);
  await build(unpacked, ['bdist_wheel']);
  box.tool([current('python'), '-Bc', "from setuptools.build_meta import *; build_wheel('theirs')"], {
    cwd: unpacked,
  });
  for (const folder of ['dist', `${unpacked}/dist`, `${unpacked}/theirs`]) {
    const metadata = fromZip(box, artifact(box, '.whl', folder), '*/METADATA');
    for (const text of ['# The whole repository', 'text/markdown', 'Free for all', 'Requires-Dist: other>=1'])
      expect(metadata).toContain(text);
  }
});

testWith('python', 'a setup.py that refuses to make a wheel still installs', () => {
  const refusal = "import sys\nif 'bdist_wheel' in sys.argv: sys.exit('No wheels, please')";
  const box = sandbox({ 'setup.py': setupPy("py_modules=['demo']", refusal), 'demo.py': '' });
  box.run(['--python', PYTHON, 'install', '--install-lib=../lib', '--prefix=../prefix']);
  expect(box.files('../lib')).toContain('demo.py');
  expect(box.fails('bdist_wheel')).toContain('No wheels, please');
});

testWith(['python', 'unzip'], 'a file that the build uses and the sdist lacks gets a warning', () => {
  const box = sandbox({
    ...filesAt(words('demo/__init__.py demo/local.py docs/a.txt needs.txt helper.py ../NEWS')),
    'setup.py': setupPy("packages=['demo']", "import demo, helper, json\nopen('needs.txt'), open('../NEWS')"),
    'MANIFEST.in': 'graft docs\nexclude demo/local.py\nprune docs\n',
  });
  const { warnings } = box.json('sdist bdist_wheel');
  expect(warnings.filter((text) => text.includes('sdist'))).toEqual([
    expect.stringMatching(/MANIFEST.in:2: 'exclude demo\/local.py' leaves out demo\/local.py.* will differ/),
    expect.stringContaining('setup.py reads ../NEWS, helper.py, needs.txt, which the sdist lacks'),
  ]);
  expect(box.archiveFiles(artifact(box, '.tar.gz'))).not.toContain('demo-1.0/demo/local.py');
  expect(wheelContents(box)).toContain('demo/local.py');
});
