import { expect } from 'vitest';
import { PYTHON, testWith } from '../support/judges.js';
import { config, sandbox, snapshot } from '../support/sandbox.js';
import { artifact, described, fromZip, pyproject, setupPy, wheelContents } from './support.js';

const NO_PYTHON = ['--python', '/nonexistent/python'];

testWith(
  'python:venv',
  'setup.py runs once, with no setuptools, leaves no bytecode and spoils no JSON',
  () => {
    const head = `import os, sys, helper, pkg_resources, distutils.log
from distutils import sysconfig
from distutils.version import LooseVersion
from distutils.errors import CCompilerError, DistutilsExecError
from distutils.ccompiler import new_compiler
from setuptools.command.test import test
from wheel.bdist_wheel import bdist_wheel
try:
    from distutils.command.build_py import build_py_2to3
    sys.exit(1)
except ImportError:
    pass
assert LooseVersion('1.10') > '1.9' and pkg_resources.parse_version('1.0rc1') < pkg_resources.parse_version('1')
assert os.path.isabs(sysconfig.get_python_inc()) and __name__ == '__main__'
print('{"noise": 1}'); os.system('echo more noise')
open('../runs', 'a').write(' '.join(sys.argv) + '\\n')`;
    const box = sandbox({
      'setup.py': setupPy('py_modules=[helper.NAME]', head),
      'helper.py': 'NAME = "helper"',
    });
    box.write({
      '../python': `#!/bin/sh\necho started >> ../starts\nexec ${box.venv({ bare: true })} "$@"\n`,
    });
    const before = snapshot(box.root);
    const { artifacts } = box.json('--python ../python -n sdist bdist_wheel bdist_egg');
    expect(artifacts).toHaveLength(3);
    expect(snapshot(box.root)).toEqual(before);
    expect(box.read('../runs')).toBe('setup.py sdist bdist_wheel\n');
    expect(box.read('../starts')).toBe('started\n');
    expect(box.run('--python ../python info --name').stdout).toBe('demo\n');
  },
);

testWith('python', 'extensions, libraries and options of setup() are captured', () => {
  const args = `ext_modules=[Extension('pkg.fast', [pathlib.Path('a.c').resolve()], ['inc'], [('A', 1), ('B', None), ('C',)], optional=1)],
    libraries=[('util', {'sources': ['u.c'], 'obj_deps': {'': ['u.h']}})], options={'sdist': {'formats': 'zip'}}, test_suite='checks'`;
  const box = sandbox({ 'setup.py': setupPy(args, 'import pathlib') });
  const { metadata, sdist, test: testing } = box.json('config').commands[0].result;
  expect(metadata.extModules.value).toEqual([
    {
      name: 'pkg.fast',
      sources: ['a.c'],
      includeDirs: ['inc'],
      defineMacros: [
        ['A', '1'],
        ['B', null],
      ],
      undefMacros: ['C'],
      optional: true,
    },
  ]);
  expect(metadata.libraries).toMatchObject({
    value: [{ name: 'util', sources: ['u.c'], depends: ['u.h'] }],
    origin: { file: 'setup.py', line: 4 },
  });
  expect([sdist.formats.value, testing.testSuite.value]).toEqual([['zip'], 'checks']);
});

testWith('python', 'a py2exe script is read without py2exe', () => {
  const box = sandbox({
    'setup.py': setupPy("console=['a.py', {'script': 'b.py'}], py_modules=[]", 'import py2exe'),
  });
  expect(described(box).console).toEqual(['a.py', 'b.py']);
});

testWith('python', 'a list made from a set has the same order in every run', () => {
  const box = sandbox({ 'setup.py': setupPy("keywords=list(set('abcdefghijklmnop'))") });
  expect(box.run('--keywords').stdout).toBe(box.run('--keywords').stdout);
});

testWith('python', 'a setup.config that lists the contents turns the hand-over off, with a warning', () => {
  const box = sandbox({
    'setup.py': setupPy('', 'import distutils.ccompiler\ndistutils.ccompiler.new_compiler()'),
    'setup.config.json': config({ modules: ['a'] }),
    'setup.cfg': '[metadata]\nversion = 3.0\n',
    'a.py': '',
  });
  expect(box.run('bdist_wheel').stderr).toContain('new_compiler, which is not used');
  expect(box.files('dist')).toEqual(['demo-3.0-py3-none-any.whl']);
});

testWith('unzip', 'a literal attr: and a pyproject.toml need no interpreter', () => {
  const box = sandbox({
    'setup.cfg':
      '[metadata]\nname = demo\nversion = attr: pkg.__version__\n[options]\npackages = find:\n[options.packages.find]\nwhere = src\n',
    'src/pkg/__init__.py': '"""Doc."""\nimport missing\n__version__: str = "3.1"  # released\n',
  });
  expect(described(box, NO_PYTHON)).toMatchObject({
    version: '3.1',
    packages: ['pkg'],
    packageDir: { '': 'src' },
  });
  box.remove('setup.cfg');
  box.write({ 'pyproject.toml': pyproject() }).run([...NO_PYTHON, 'bdist_wheel']);
  expect(wheelContents(box)).toEqual(['pkg/__init__.py']);
});

testWith('unzip', 'an SPDX licence, licence files and typing stubs reach the wheel', () => {
  const box = sandbox({
    'pyproject.toml': pyproject('license = "MIT OR Apache-2.0"\nlicense-files = ["legal/*.txt"]'),
    'src/pkg/__init__.py': '',
    'src/pkg/__init__.pyi': '',
    'src/pkg/py.typed': '',
    'legal/MIT.txt': '',
  });
  box.run('bdist_wheel');
  const wheel = artifact(box, '.whl');
  expect(fromZip(box, wheel, '*/METADATA')).toBe(
    'Metadata-Version: 2.4\nName: demo\nVersion: 1.0\nLicense-Expression: MIT OR Apache-2.0\nLicense-File: legal/MIT.txt\n',
  );
  expect(box.archiveFiles(wheel)).toContain('demo-1.0.dist-info/licenses/legal/MIT.txt');
  expect(wheelContents(box)).toEqual(['pkg/__init__.py', 'pkg/__init__.pyi', 'pkg/py.typed']);
});

testWith('unzip', 'packages.find takes several folders, and [tool.distutils] gives options', () => {
  const tool =
    '[tool.setuptools.packages.find]\nwhere = ["a", "b"]\nexclude = ["*.tests"]\n[tool.distutils.bdist_wheel]\nuniversal = true';
  const box = sandbox({
    'pyproject.toml': pyproject(tool),
    'a/one/x.py': '',
    'a/one/tests/t.py': '',
    'b/two/y.py': '',
  });
  box.run('bdist_wheel');
  expect(box.files('dist')).toEqual(['demo-1.0-py2.py3-none-any.whl']);
  expect(wheelContents(box)).toEqual(['one/x.py', 'two/y.py']);
});

testWith(
  'python',
  '[project] beats setup.py, which may give only what is dynamic; setup.config beats both',
  () => {
    const box = sandbox({
      'pyproject.toml': '[project]\nname = "from-toml"\ndynamic = ["version"]\n',
      'setup.py': setupPy("description='not dynamic', py_modules=[]"),
    });
    const values = described(box);
    expect([values.name, values.version, values.description]).toEqual(['from-toml', '1.0', undefined]);
    expect(box.run('--name').stderr).toContain(
      "setup.py:3: description: ignored, since [project] does not list 'description' in dynamic",
    );
    box.write({ 'setup.config.json': '{ "version": "2.0" }' });
    expect(described(box)).toMatchObject({ name: 'from-toml', version: '2.0' });
    expect(described(box.write({ 'setup.cfg': '[metadata]\nversion = 3.0\n' })).version).toBe('3.0');
  },
);

testWith(
  'python',
  'what setuptools passes over is a warning in its projects, and an error beside a setup.config',
  () => {
    const box = sandbox({
      'setup.py': setupPy("py_modules=['a', 'gone'], autor='x', use_2to3=True"),
      'setup.cfg':
        '[global]\nsetup_hooks = x.y\n[build]\ni18n = True\n[sdist]\nkeep-temp = 1\n[metadata]\ndescription-file = GONE.md\nlicense_file = GONE\nlicence_name = x\n',
      'a.py': '',
    });
    const { stderr } = box.run('sdist bdist_wheel');
    for (const place of [
      '2: [global] setup_hooks',
      '4: [build] i18n',
      '8: [metadata] description-file',
      '9: [metadata] license_file',
      '10: [metadata] licence_name',
    ])
      expect(stderr).toContain(`setup.cfg:${place}`);
    expect(stderr).toMatch(/setup.py:3: autor: ignored.*'author'/);
    expect(stderr).toContain('use_2to3: not used');
    expect(stderr).toContain("the file 'gone.py' does not exist");
    expect(stderr).not.toContain('keep-temp');
    expect(box.write({ 'setup.cfg': '[sdist]\nformatz = zip\n' }).fails('sdist')).toContain(
      "no option 'formatz'",
    );
    box.write({ 'setup.config.json': config(), 'setup.cfg': '[metadata]\nlicence_name = x\n' });
    expect(box.fails('sdist')).toContain("unknown key 'licence_name'");
  },
);

testWith('python', 'in a working tree, an old SOURCES.txt brings nothing back', () => {
  const box = sandbox({ 'setup.py': setupPy('py_modules=[]'), 'MANIFEST.in': 'include x.txt', 'x.txt': '' });
  box.run('egg_info');
  expect(box.read('demo.egg-info/SOURCES.txt')).toContain('x.txt');
  box.write({ 'MANIFEST.in': '' }).run('sdist');
  expect(box.archiveFiles(artifact(box, '.tar.gz'))).not.toContain('demo-1.0/x.txt');
});

testWith(
  ['python', 'unzip'],
  'as in setuptools, a broken rule is passed over, and only distutils reads MANIFEST',
  () => {
    const script = setupPy("packages=['pkg'], include_package_data=True");
    const box = sandbox({
      'setup.py': script,
      'MANIFEST.in': 'recursive-exclude *.pyc\ninclude pkg/*.txt\n',
      'pkg/a.txt': '',
    });
    expect(box.run('sdist bdist_wheel').stderr).toContain(
      "MANIFEST.in:1: 'recursive-exclude' lacks a pattern",
    );
    expect(wheelContents(box)).toEqual(['pkg/a.txt']);
    box.write({ MANIFEST: 'setup.py\nlisted\n', listed: '' }).remove('MANIFEST.in');
    const sources = () => box.json('-n sdist -o').commands[0].result.files;
    expect(sources()).toEqual(['setup.py']);
    box.write({ 'setup.py': script.replace('setuptools', 'distutils.core') });
    expect(sources()).toEqual(['listed', 'setup.py']);
  },
);

testWith(['python', 'unzip'], 'two distributions share a declared namespace', () => {
  const box = sandbox();
  for (const part of ['one', 'two']) {
    box.write({
      [`${part}/setup.py`]: setupPy(`packages=['ns', 'ns.${part}'], namespace_packages=['ns']`).replace(
        'demo',
        part,
      ),
      [`${part}/ns/__init__.py`]: 'raise RuntimeError',
      [`${part}/ns/${part}/__init__.py`]: '',
    });
    box.run(['-C', part, 'bdist_wheel']);
    box.tool(['unzip', '-q', artifact(box, '.whl', `${part}/dist`), '-d', `site-${part}`]);
  }
  const code =
    "import site, sys; site.addsitedir('site-one'); site.addsitedir('site-two'); assert 'ns' in sys.modules; import ns.one, ns.two";
  expect(box.spawn([PYTHON, '-c', code])).toMatchObject({ status: 0, stderr: '' });
});

const EXTENSION = "ext_modules=[Extension('a', ['a.c'])]";
for (const [head, args, reason] of [
  [
    'import setuptools.command.build_ext as m\nclass Own(m.build_ext):\n  def run(self): pass\nm.build_ext = Own',
    EXTENSION,
    'overrides build_ext',
  ],
  [
    "from distutils.command.build import build\nbuild.sub_commands.append(('x', None))",
    '',
    'overrides build',
  ],
  ["import os\nos.environ['CFLAGS'] = '-DX'", EXTENSION, 'sets CFLAGS'],
  ["from distutils import sysconfig\nsysconfig.get_config_vars()['OPT'] = '-DX'", EXTENSION, 'sets OPT'],
  ['Distribution.is_pure = lambda self: False', '', 'its own Distribution.is_pure'],
  ['import distutils.util\ndistutils.util.get_platform = str', '', 'its own distutils.util.get_platform'],
  ['', "ext_modules=[Extension('a', ['a.pyx'])]", 'Cython sources'],
]) {
  testWith('python:venv', `a change to the library is never dropped: ${reason}`, () => {
    const box = sandbox({ 'setup.py': setupPy(args, head) });
    const message = box.fails(['--python', box.venv({ bare: true }), '--offline', 'bdist_wheel']);
    expect(message).toContain('setuptools>=40.8.0 is not installed');
    expect(message).toContain(reason);
  });
}

const cfg = (lines) => ({ 'setup.cfg': `[options]\npy_modules =\n[metadata]\n${lines}\n` });
const BAD_INPUT = [
  [{ 'pyproject.toml': '[project]\nname = "demo"\nversion = 1.0.0\n' }, /pyproject.toml:3: not valid TOML/],
  [
    { 'pyproject.toml': pyproject('dependancies = []') },
    /pyproject.toml:4: .*no field 'dependancies'[\s\S]*'dependencies'/,
  ],
  [
    { 'pyproject.toml': pyproject('dependencies = ["a >> 1"]') },
    /pyproject.toml:4: project.dependencies: 'a >> 1' is not a valid requirement/,
  ],
  [
    { 'pyproject.toml': pyproject('dynamic = ["version"]') },
    /pyproject.toml:3: project.version: it is also listed in dynamic/,
  ],
  [{ 'pyproject.toml': '[project]\nname = "demo"\n' }, /pyproject.toml:1: project: it has no version/],
  [
    { 'pyproject.toml': pyproject('[tool.setuptools]\npy_modules = []') },
    /pyproject.toml:5: .*unknown key[\s\S]*'py-modules'/,
  ],
  [{ 'pyproject.toml': pyproject(), 'a/x.py': '', 'b/x.py': '' }, /no packages are listed.*several: a, b/],
  [cfg('version = file: GONE'), /setup.cfg:4: .*the file 'GONE' does not exist/],
  [cfg('version = one'), /setup.cfg:4: .*'one' is not a PEP 440 version/],
  [
    { ...cfg('version = attr: a.V'), 'a.py': '\nV = 1 / 0\n' },
    /setup.cfg:4: .*'a.V' can't be read: a.py:2: ZeroDivisionError/,
  ],
  [
    { 'setup.py': 'import helper\n', 'helper.py': '\nraise ValueError("no tide")\n' },
    /helper.py:2: ValueError: no tide/,
  ],
  [{ 'setup.py': 'x = 1\nprint "old"\n' }, /setup.py:2: SyntaxError/],
  [
    { 'setup.py': 'import sys\nprint("too old")\nsys.exit(3)\n' },
    /setup.py:3: it exited with status 3[\s\S]*too old/,
  ],
  [{ 'setup.py': 'import os\nos._exit(0)\n' }, /setup.py: it ended the interpreter/],
  [{ 'setup.py': 'import setuptools\n' }, /setup.py: it never calls setup\(\)/],
  [
    { 'setup.py': 'import no_such_module\n' },
    /setup.py:1: ModuleNotFoundError[\s\S]*Install what provides 'no_such_module'/,
  ],
  [{ 'setup.py': setupPy("\npackages='pkg'") }, /setup.py:4: packages: expected a list/],
];

for (const [files, message] of BAD_INPUT) {
  testWith('python', `bad input is named, and nothing is written: ${message.source.slice(0, 60)}`, () => {
    const box = sandbox(files);
    expect(box.fails('sdist')).toMatch(message);
    expect(box.files('.')).toEqual(Object.keys(files).sort());
  });
}
