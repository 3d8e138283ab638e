import { expect } from 'vitest';
import {
  artifact,
  described,
  fromZip,
  pyproject,
  SETUPTOOLS,
  setupPy,
  wheelContents,
} from '../python/support.js';
import { current, PYTHON, testWith } from '../support/judges.js';
import { sandbox } from '../support/sandbox.js';

const system = (backend, requires) =>
  `[build-system]\nrequires = ${JSON.stringify(requires)}\nbuild-backend = "${backend}"\n`;

function overriding(command, body = 'super().run()') {
  const head = `from setuptools.command.${command} import ${command}\nclass Own(${command}):\n    def run(self):\n        ${body}`;
  return sandbox({
    'setup.py': setupPy(`py_modules=['demo'], cmdclass={'${command}': Own}`, head),
    'demo.py': '',
  });
}

const GENERATES = "super().run(); open(self.build_lib + '/made.py', 'w').write('X = 7')";

testWith(SETUPTOOLS, 'an overridden build_py makes the wheel and the install, but not the sdist', () => {
  const box = overriding('build_py', GENERATES).write({ 'build/lib/deleted.py': '' });
  expect(box.run('sdist').stdout).not.toContain('handing over');
  box.expectTrueDryRun('bdist_wheel');
  expect(wheelContents(box)).toEqual(['demo.py', 'made.py']);
  expect(box.exists('demo.egg-info')).toBe(false);
  const { stdout } = box.run('install --home ../home');
  expect(stdout.match(/handing over.*/g)).toEqual([
    'handing over to setuptools: setup.py overrides build_py',
  ]);
  expect(box.read('../home/lib/python/made.py')).toBe('X = 7');
});

testWith(
  SETUPTOOLS,
  'an overridden sdist makes the sdist, with the tag of the command line, but not the wheel',
  () => {
    const box = overriding('sdist', "open('README', 'w').write('made'); super().run()");
    expect(box.run('bdist_wheel').stdout).not.toContain('handing over');
    box.run('--set version=2.0 egg_info -e .. -b .dev1 sdist --formats=zip');
    expect(fromZip(box, 'dist/demo-2.0.dev1.zip', 'demo-2.0.dev1/README')).toBe('made');
    expect(box.exists('README')).toBe(false);
  },
);

testWith(
  'python:venv',
  'an override that is never reached needs no backend, and is named when its command runs',
  () => {
    const box = overriding('test', 'pass').write({
      'tests/test_a.py': 'import unittest\nclass A(unittest.TestCase):\n  def test(self): pass\n',
    });
    const python = ['--python', box.venv({ bare: true })];
    expect(box.run([...python, 'sdist', 'bdist_wheel']).stdout).not.toContain('handing over');
    expect(box.attempt([...python, '-n', 'test']).stderr).toContain('setup.py overrides test in Python');
  },
);

testWith('python:venv', 'a missing backend is named, with the reason why it is needed', () => {
  const box = overriding('install');
  const python = ['--python', box.venv({ bare: true }), '--offline'];
  box.run([...python, 'build']);
  expect(box.fails([...python, 'bdist_wheel'])).toMatch(
    /setuptools>=40.8.0 is not installed.*overrides install.*--offline forbids/,
  );
  box.write({ 'pyproject.toml': system('hatchling.build', ['hatchling>=1']) + pyproject() });
  expect(box.fails([...python, '--use-backend', 'sdist'])).toMatch(/hatchling>=1 is not installed/);
  expect(box.exists('dist')).toBe(false);
});

testWith(SETUPTOOLS, 'a missing plug-in is an error, where setuptools would build version 0.0.0', () => {
  const box = sandbox({ 'setup.py': "from setuptools import setup\nsetup(name='demo', vcversioner={})" });
  expect(box.fails('--offline sdist')).toContain('vcversioner is not installed');
});

testWith(SETUPTOOLS, "a backend's failure is shown", () => {
  expect(overriding('build_py', "raise OSError('no tide')").fails('bdist_wheel')).toMatch(
    /setuptools failed[\s\S]*no tide/,
  );
});

testWith(
  SETUPTOOLS,
  'a script that needs more than the stand-in has goes to setuptools, even if it would catch that',
  () => {
    const head =
      "from distutils.ccompiler import new_compiler\ntry:\n    kind = new_compiler().compiler_type\nexcept Exception:\n    kind = 'none'";
    const box = sandbox({
      'setup.py': setupPy("description=kind, extras_require={'x': ['a; os_name==\"nt\"']}", head),
    });
    expect(described(box)).toMatchObject({
      description: 'unix',
      extrasRequire: { x: ['a ; (os_name == "nt")'] },
    });
  },
);

testWith(
  [...SETUPTOOLS, 'python:setuptools_scm', 'git'],
  'setuptools-scm gives the version and the files, and git is left as it was',
  () => {
    const box = sandbox({
      'pyproject.toml': `${system('setuptools.build_meta', ['setuptools', 'setuptools_scm'])}[project]\nname = "demo"\ndynamic = ["version"]\n[tool.setuptools_scm]\nwrite_to = "demo/_version.py"\n`,
      'demo/__init__.py': '',
      'demo/tracked.dat': '',
    });
    const git = ['git', '-c', 'user.name=demo', '-c', 'user.email=demo@example.org'];
    for (const words of ['init -q', 'add .', 'commit -qm first', 'tag v4.2'])
      box.tool([...git, ...words.split(' ')]);
    box.expectTrueDryRun('sdist bdist_wheel');
    expect(box.files('dist')).toEqual(['demo-4.2-py3-none-any.whl', 'demo-4.2.tar.gz']);
    expect(wheelContents(box)).toEqual(['demo/__init__.py', 'demo/_version.py', 'demo/tracked.dat']);
  },
);

const BACKENDS = {
  flit_core: `${system('flit_core.buildapi', ['flit_core'])}[project]\nname = "demo"\ndynamic = ["version", "description"]\nscripts = { hello = "demo:main" }\n`,
  hatchling: system('hatchling.build', ['hatchling']) + pyproject('scripts = { hello = "demo:main" }'),
  poetry: `${system('poetry.core.masonry.api', ['poetry-core'])}[tool.poetry]\nname = "demo"\nversion = "1.0"\ndescription = ""\nauthors = []\nscripts = { hello = "demo:main" }\n`,
};

for (const [name, toml] of Object.entries(BACKENDS)) {
  testWith(
    [`python:${name}`, 'unzip'],
    `${name} builds, and the install and the other formats come from its wheel`,
    () => {
      const box = sandbox({
        'pyproject.toml': toml,
        'demo/__init__.py': '"""Demo."""\n__version__ = "1.0"\ndef main(): print("hi")\n',
      });
      const { stdout } = box.run(
        '--use-backend --set version=1.5 sdist bdist_wheel --python-tag py38 bdist_egg install --home ../home',
      );
      expect(stdout.match(/handing over/g)).toHaveLength(1);
      expect(box.archiveFiles('dist/demo-1.5.tar.gz')).toContain('demo-1.5/demo/__init__.py');
      expect(wheelContents(box)).toEqual(['demo/__init__.py']);
      expect(artifact(box, '.whl')).toContain('demo-1.5-py38-none-any.whl');
      expect(box.tool([box.path('../home/bin/hello')], { env: { PYTHONPATH: '../home/lib/python' } })).toBe(
        'hi\n',
      );
      expect(
        box.tool([
          PYTHON,
          '-I',
          '-c',
          'import sys; sys.path[0] = sys.argv[1]; import demo; demo.main()',
          artifact(box, '.egg'),
        ]),
      ).toBe('hi\n');
    },
  );
}

testWith('current', "an unpacked sdist's old PKG-INFO gives way to the backend's new one", () => {
  const box = sandbox({
    'pyproject.toml': BACKENDS.hatchling,
    'demo/__init__.py': '',
    'PKG-INFO': 'Metadata-Version: 2.1\nName: demo\nVersion: 0.9\n',
  });
  box.run(['--python', current('python'), '--use-backend', 'sdist']);
  expect(box.tool(['tar', '-xOf', 'dist/demo-1.0.tar.gz', 'demo-1.0/PKG-INFO'])).toMatch(/^Version: 1.0$/m);
});
