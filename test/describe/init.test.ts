import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { SETUPTOOLS } from '../python/support.js';
import { testWith } from '../support/judges.js';
import { CLI, sandbox, snapshot } from '../support/sandbox.js';

const metadata = (box) =>
  Object.fromEntries(
    Object.entries(box.json('config').commands[0].result.metadata).map(([key, { value }]) => [key, value]),
  );

const TEMPLATES = {
  'python-module': ['python'],
  'python-package': ['python'],
  'python-cli': ['python'],
  'c-extension': ['python-dev', 'gcc'],
  'node-library': [],
  'typescript-cli': [],
};

for (const [template, judges] of Object.entries(TEMPLATES)) {
  testWith(judges, `the ${template} template checks, builds, installs and passes its own test`, () => {
    const box = sandbox();
    box.expectTrueDryRun(`init --yes --template ${template} --name tide-watch`);
    box.run('check build install --home ../h');
    expect(box.json('test').commands.at(-1).name).toBe('test');
    if (!template.endsWith('cli')) return;
    expect(
      box.tool([box.path('../h/bin/tide-watch'), 'you'], {
        env: { PYTHONPATH: box.path('../h/lib/python') },
      }),
    ).toBe('Hello, you!\n');
  });
}

testWith(
  'git',
  'init tells the description from the folder, and waits for nothing without a terminal',
  () => {
    const box = sandbox({
      'src/tides/__init__.py': '__version__ = "2.1"\n',
      'src/tides/ports/__init__.py': '',
      'src/tides/table.csv': '',
      'tests/__init__.py': '',
      'bin/tide': '#!/usr/bin/env python3\n',
      'README.md': "# Tides\n\n[![badge](x)](y)\n\nIt's the tide\ntables. More follows.\n",
      LICENSE: 'MIT License\n',
      '../home/.gitconfig': '[user]\nname = The tides project\nemail = tides@example.org\n',
    });
    box.tool(['git', 'init', '-q']);
    box.tool(['git', 'remote', 'add', 'origin', 'https://user:hidden@example.org/sea/tides.git']);
    box.run('init');
    expect(metadata(box)).toMatchObject({
      name: 'tides',
      version: '2.1',
      description: "It's the tide tables.",
      author: 'The tides project',
      authorEmail: 'tides@example.org',
      url: 'https://example.org/sea/tides',
      license: 'MIT',
      readme: 'README.md',
      packages: ['tides', 'tides.ports'],
      packageData: { tides: ['*.csv'] },
      scripts: ['bin/tide'],
      runtime: 'python',
    });
  },
);

testWith(
  'script',
  'in a terminal it asks what it cannot tell, and again after a bad answer; --yes asks nothing',
  () => {
    const inTerminal = (box, args, input) =>
      box.tool(['script', '-qec', `"$NODE" "$CLI" ${args}`, '/dev/null'], {
        input,
        env: { CLI, NODE: process.execPath },
      });
    const box = sandbox({ 'README.md': 'Says hello to all.\n' });
    const screen = inTerminal(box, 'init', '5\nbad name\nhello\n\nThe hello project\n\n\nISC\n');
    expect(screen).toContain('not a valid name');
    expect(screen).not.toContain('One-line description');
    expect(metadata(box)).toMatchObject({
      name: 'hello',
      version: '0.1.0',
      author: 'The hello project',
      license: 'ISC',
      runtime: 'node',
    });
    expect(inTerminal(sandbox({ 'a.js': '' }), 'init --yes', '')).not.toContain('Version');
  },
);

test('init never overwrites a file', () => {
  const box = sandbox({ '.gitignore': 'mine', 'README.md': 'mine' });
  expect(box.json('init --template node-library').commands[0].result.kept).toEqual(['.gitignore']);
  expect([box.read('.gitignore'), box.read('README.md')]).toEqual(['mine', 'mine']);
  const before = snapshot(box.root);
  expect(box.fails('init --yes')).toContain('already has setup.config.ts');
  expect(snapshot(box.root)).toEqual(before);
  expect(sandbox().fails('init --yes', 2)).toContain('--template');
});

testWith('python', 'converting a setup.py project keeps its wheel, with or without the old files', () => {
  const box = sandbox({
    'setup.py': `from setuptools import setup, find_packages
setup(name="Old", version="1.0", description="It's \\"old\\" \\\\", long_description=open("README.rst").read(), packages=find_packages(),
      include_package_data=True, extras_require={"x": ["b>1"]}, data_files=[("share/old", ["README.rst"])],
      entry_points={"console_scripts": ["old = old:main"]})`,
    'setup.cfg': '[bdist_wheel]\nuniversal = 1\n',
    'MANIFEST.in': 'graft old',
    'README.rst': 'Old\n===\n',
    'old/__init__.py': '',
    'old/data.txt': '',
  });
  const wheel = () => readFileSync(box.json('bdist_wheel').artifacts[0].path);
  const before = wheel();
  box.run('init --yes');
  expect(wheel().equals(before)).toBe(true);
  box.remove('setup.py');
  expect(wheel().equals(before)).toBe(true);
});

test('converting a package.json project keeps its tarball', () => {
  const box = sandbox({ 'package.json': '{"name":"old","version":"1.0.0"}', 'index.js': '' });
  const tarball = () => readFileSync(box.json('bdist_npm').artifacts[0].path);
  const before = tarball();
  box.run('init --yes');
  expect(box.exists('setup.config.ts')).toBe(true);
  expect(tarball().equals(before)).toBe(true);
});

const OVERRIDE = `from setuptools.command.build_py import build_py
class Build(build_py):
    def run(self):
        super().run()
        open(self.build_lib + "/old/made.py", "w").close()`;
const oldProject = (args, head = '', files = {}) => ({
  'setup.py': `from setuptools import setup\n${head}\nsetup(name="old", version="1.0", packages=["old"], ${args})`,
  'old/__init__.py': '',
  ...files,
});

for (const [what, files, isCopied] of [
  ['options', oldProject('options={"bdist_wheel": {"universal": True}, "py2app": {"a": 1}}'), true],
  ['an option that only setuptools has', oldProject('', '', { 'setup.cfg': '[bdist_wheel]\nowner=a' }), true],
  ['an overridden command', oldProject('cmdclass={"build_py": Build}', OVERRIDE), false],
  ['namespace packages', oldProject('namespace_packages=["old"]'), false],
  ['data at an absolute path', oldProject('data_files=[("/etc", ["setup.py"])]'), false],
  ['an unknown key', oldProject('', '', { 'setup.cfg': '[metadata]\nhomepage=a' }), false],
  ['a stale MANIFEST', oldProject('', '', { MANIFEST: 'setup.py\n' }), false],
]) {
  testWith(SETUPTOOLS, `init keeps the artifacts of a project with ${what}`, () => {
    const box = sandbox(files);
    const made = () => {
      const [sdist, wheel] = box.json('sdist bdist_wheel').artifacts.map(({ path }) => path);
      const sources = box
        .archiveFiles(sdist)
        .filter((path) => !/egg-info|setup\.(config\.ts|cfg)/.test(path));
      return [sources, wheel, readFileSync(wheel).toString('base64')];
    };
    const before = made();
    box.run('init --yes');
    expect(made()).toEqual(before);
    expect(box.read('setup.config.ts').includes('packages')).toBe(isCopied);
    if (!what.startsWith('options')) return;
    box.remove('setup.py');
    expect(made().slice(1)).toEqual(before.slice(1));
  });
}

test.each([
  ['pyproject.toml', '[tool.black]\nline-length = 100\n'],
  ['setup.cfg', '[metadata]\nauthor = Me\n'],
])('a %s that lists no contents leaves init to find the code', (file, text) => {
  const box = sandbox({ [file]: text, 'tide/__init__.py': '' });
  box.run('init --yes');
  expect(metadata(box)).toMatchObject({ runtime: 'python', packages: ['tide'] });
});
