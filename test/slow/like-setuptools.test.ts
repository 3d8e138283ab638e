import { expect } from 'vitest';
import { compareProject } from '../../bench/compare-python.mjs';
import { pyproject, SETUPTOOLS, setupPy } from '../python/support.js';
import { PYTHON, testWith } from '../support/judges.js';
import { sandbox } from '../support/sandbox.js';

const PROJECTS = {
  'one module, from distutils': {
    'setup.py': `from distutils.core import setup
setup(name='One.Module', version='1.0.0-RC1', py_modules=['one'], keywords='a b, c', platforms='any',
      license='Line one\\nline two', author=('A', 'B')[0], classifiers=('Topic :: Utilities',), provides=['one'])`,
    'one.py': '#!/usr/bin/env python\n',
    'other.py': '',
    README: 'Read me',
    'test/test_one.py': '',
  },
  'packages, scripts and data, from setup.py': {
    'setup.py': setupPy(
      `packages=find_packages('lib', exclude=['*.tests']), package_dir={'': 'lib'}, scripts=['bin/run', 'bin/tool.sh'],
      package_data={'': ['*.txt'], 'pkg': ['data/**/*.csv']}, exclude_package_data={'pkg': ['secret.txt']},
      data_files=[('share/demo', ['notes.md']), ('/etc/demo', ['notes.md'])], zip_safe=True, namespace_packages=[], tests_require=['pytest'],
      install_requires='''# a comment\n a >= 1, <3 # why\n b; python_version < "3"''',
      extras_require={'My_Extra': 'c', ':sys_platform=="win32"': ['d'], 'x:os_name=="nt"': ['e[f]']},
      entry_points='[console_scripts]\\nmyTool = pkg:main', options={'bdist_wheel': {'universal': 1}}`,
    ),
    'lib/pkg/__init__.py': '',
    'lib/pkg/a.txt': '',
    'lib/pkg/secret.txt': '',
    'lib/pkg/data/deep/b.csv': '',
    'lib/pkg/sub/__init__.py': '',
    'lib/pkg/tests/__init__.py': '',
    'bin/run': '#!/usr/bin/env python3\nprint(1)\n',
    'bin/tool.sh': '#!/bin/sh\n',
    'notes.md': '',
  },
  'setup.cfg, with directives, aliases and MANIFEST.in': {
    'setup.py': "from setuptools import setup\nsetup(description='setup.py wins', author='')",
    'setup.cfg': `[metadata]
name = demo
version = attr: pkg.VERSION
summary = setup.cfg loses
author = setup.cfg fills in
home-page = https://example.org
long_description = file: README.rst, NEWS.rst
classifier =
    Topic :: Utilities
[options]
package_dir = =src
packages = find_namespace:
include_package_data = yes
zip_safe = no
python_requires = >=3.7, !=3.8.*
[options.packages.find]
where = src
exclude = pkg.data*
[options.extras_require]
fast = a>1; b
[options.entry_points]
demo.plugins =
    Name = pkg:thing
[options.data_files]
share/MyApp = NEWS.rst
[wheel]
universal = 1
[egg_info]
tag_build = dev
`,
    'MANIFEST.in': 'graft src/pkg/data\ninclude *.rst\nglobal-exclude *.tmp\n',
    'README.rst': 'Read me\n',
    'NEWS.rst': 'News\n',
    'src/pkg/__init__.py': 'VERSION = (1, 2, 3)\nraise RuntimeError("never imported")\n',
    'src/pkg/portion/mod.py': '',
    'src/pkg/data/a.json': '',
    'src/pkg/data/b.tmp': '',
  },
  'pyproject.toml, with dynamic fields and a src layout': {
    'pyproject.toml': `[build-system]
build-backend = "setuptools.build_meta"
requires = ["setuptools"]
[project]
name = "demo"
dynamic = ["version", "dependencies"]
readme = "README.md"
license = { file = "TERMS" }
authors = [{ name = "Only Name" }, { name = "The demo, Inc.", email = "demo@example.org" }]
keywords = ["a b", "c"]
urls = { "Bug Tracker" = "https://example.org" }
scripts = { demo = "pkg:main" }
optional-dependencies = { test = ["pytest; os_name == 'nt' or os_name == 'posix'"] }
[tool.setuptools.dynamic]
version = { attr = "pkg.__version__" }
dependencies = { file = ["requirements.txt"] }
`,
    'MANIFEST.in': 'include src/pkg/*.dat TERMS requirements.txt\n',
    'README.md': '# Demo\n',
    TERMS: 'Free\nto use\n',
    'requirements.txt': '# pinned\na==1\n',
    'src/pkg/__init__.py': '__version__ = ".".join(["2", "0"])\n',
    'src/pkg/a.dat': '',
    'src/single.py': '',
  },
  'a flat layout': {
    'pyproject.toml': pyproject(),
    'demo/sub/a.py': '',
    'docs/conf.py': '',
    'noxfile.py': '',
  },
  'a namespace package': {
    'setup.py': setupPy("packages=['ns', 'ns.part'], namespace_packages=['ns']"),
    'ns/__init__.py': "__import__('pkg_resources').declare_namespace(__name__)\n",
    'ns/part/__init__.py': '',
  },
  'an unpacked sdist, whose SOURCES.txt lists more than its rules': {
    'setup.py': setupPy("packages=['pkg'], include_package_data=True"),
    'PKG-INFO': 'Metadata-Version: 1.0\nName: demo\nVersion: 1.0\n',
    'demo.egg-info/SOURCES.txt': 'pkg/table.dat\ngone.txt\ntox.ini',
    'pkg/__init__.py': '',
    'pkg/table.dat': '',
    'tox.ini': '',
  },
};

for (const [name, files] of Object.entries(PROJECTS)) {
  testWith(SETUPTOOLS, `the sdist and the wheel equal those of setuptools: ${name}`, () => {
    const box = sandbox(files);
    const { handover, differences } = compareProject(box.root, { python: PYTHON, env: box.env });
    // Older setuptools leaves the requirements and Dynamic out of PKG-INFO; the wheel's are still compared.
    expect(differences.filter((line) => !/PKG-INFO: \+(requires-dist|dynamic)/.test(line))).toEqual([]);
    expect(handover).toBeUndefined();
  });
}

testWith(SETUPTOOLS, 'the comparison reports a file and a field that differ', () => {
  const script = setupPy(
    "py_modules=['a'] + ['b'] * real, author=str(real)",
    "import setuptools\nreal = hasattr(setuptools, '__file__')",
  );
  const box = sandbox({ 'setup.py': script, 'a.py': '', 'b.py': '' });
  const { verdict, differences } = compareProject(box.root, { python: PYTHON, env: box.env });
  expect(verdict).toBe('different');
  expect(differences).toEqual(
    expect.arrayContaining(['wheel b.py: -file', 'sdist PKG-INFO: +author: False']),
  );
});
