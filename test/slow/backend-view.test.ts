import { expect } from 'vitest';
import { buildSystem } from '../python/build-environment-support.js';
import { artifact, pyproject, setupPy, wheelContents } from '../python/support.js';
import { current, testWith } from '../support/judges.js';
import { sandbox, snapshot } from '../support/sandbox.js';

const JUDGES = ['current', 'git', 'unzip'];
const HAND_OVER = ['--python', current('python'), '--use-backend'];
const SCM = `${buildSystem('setuptools.build_meta', ['setuptools', 'setuptools-scm'])}[project]\nname = "demo"\ndynamic = ["version"]\n[tool.setuptools]\npackages = ["demo"]\n[tool.setuptools_scm]\nversion_file = "demo/_version.py"\n`;
const HATCH = buildSystem('hatchling.build', ['hatchling']) + pyproject();

function git(box, cwd, ...commands) {
  const settings = ['user.name=demo', 'user.email=demo@example.org', 'protocol.file.allow=always'];
  for (const words of commands)
    box.tool(['git', ...settings.flatMap((setting) => ['-c', setting]), ...words.split(' ')], { cwd });
}

function commit(box, cwd = '.') {
  git(box, cwd, 'init -q', 'add .', 'commit -qm first', 'tag v1.2');
}

/** Builds into a folder beside the project, which must stay as it was, git's files included. */
function build(box, commands, cwd = '.') {
  const before = snapshot(box.root);
  const words = commands.flatMap((command) => [command, '-d', box.path('../out')]);
  const apart = commands.includes('bdist_wheel') ? ['build', '-b', box.path('../build')] : [];
  box.run([...HAND_OVER, ...apart, ...words], { cwd });
  expect(snapshot(box.root)).toEqual(before);
}

testWith(JUDGES, 'a backend that writes sees every tracked file, and an uncommitted edit', () => {
  const tracked = ['tests/env/pyvenv.cfg', 'tests/env/bin/x', 'build/lib/kept.py', 'dist/old-1.0.zip'];
  const box = sandbox({
    'pyproject.toml': SCM,
    'demo/__init__.py': '',
    ...Object.fromEntries(tracked.map((path) => [path, ''])),
  });
  commit(box);
  build(box, ['sdist']);
  expect(box.archiveFiles('../out/demo-1.2.tar.gz')).toEqual(
    expect.arrayContaining(['demo-1.2/tests/env/pyvenv.cfg', 'demo-1.2/demo/_version.py']),
  );
  box.write({ 'demo/__init__.py': '# edited' }).remove('../out');
  build(box, ['sdist']);
  expect(artifact(box, '.tar.gz', '../out')).toMatch(/demo-1\.3\.dev0\+g[0-9a-f]+\.d\d{8}\.tar\.gz$/);
});

testWith(JUDGES, 'a submodule has its own tag', () => {
  const box = sandbox({ '../origin/pyproject.toml': SCM, '../origin/demo/__init__.py': '' });
  commit(box, '../origin');
  git(box, '.', 'init -q', `submodule add -q ${box.path('../origin')} inner`, 'commit -qm first', 'tag v9');
  build(box, ['sdist'], 'inner');
  expect(box.files('../out')).toEqual(['demo-1.2.tar.gz']);
});

testWith(JUDGES, 'a project in a subfolder sees the state of the whole checkout', () => {
  const box = sandbox({
    'libs/one/pyproject.toml': `${SCM}root = "../.."\n`,
    'libs/one/demo/__init__.py': '',
    'other/file.txt': '',
  });
  commit(box);
  build(box, ['sdist'], 'libs/one');
  box.write({ 'other/file.txt': 'edited' });
  build(box, ['sdist'], 'libs/one');
  expect(box.files('../out')).toEqual(['demo-1.2.tar.gz', expect.stringContaining('demo-1.3.dev0+g')]);
});

const WRITING_HOOK = `from hatchling.builders.hooks.plugin.interface import BuildHookInterface
class Hook(BuildHookInterface):
    def initialize(self, version, data):
        open("demo/made.py", "w").write(open("../../shared/notice.txt").read())
        open("../../shared/notice.txt", "a").write("changed")
        __import__("subprocess").run("echo changed >> node_modules/.package-lock.json", shell=True, check=True)
`;

for (const [name, files, made] of [
  ['Poetry', { 'pyproject.toml': buildSystem('poetry.core.masonry.api', ['poetry-core']) + pyproject() }, []],
  ['hatchling', { 'pyproject.toml': HATCH }, []],
  [
    'a hook that writes',
    { 'pyproject.toml': `${HATCH}[tool.hatch.build.hooks.custom]\n`, 'hatch_build.py': WRITING_HOOK },
    ['demo/made.py'],
  ],
]) {
  testWith(JUDGES, `${name}: the ignore file and the other files above the project count`, () => {
    const own = Object.entries({ ...files, 'demo/__init__.py': '', 'demo/private_settings.py': '' });
    const box = sandbox({
      '.gitignore': 'private_settings.py\nnode_modules\n',
      'libs/one/node_modules/.package-lock.json': '{}',
      'shared/notice.txt': '# notice',
      ...Object.fromEntries(own.map(([path, text]) => [`libs/one/${path}`, text])),
    });
    commit(box);
    build(box, ['sdist', 'bdist_wheel'], 'libs/one');
    expect(wheelContents(box, '../out')).toEqual(['demo/__init__.py', ...made]);
    expect(box.archiveFiles('../out/demo-1.0.tar.gz').join()).not.toContain('private_settings');
  });
}

testWith(JUDGES, 'data at an absolute path installs there, though the backend builds', () => {
  const head =
    'import sys\nfrom setuptools.command.build_py import build_py\nclass Own(build_py):\n    def run(self): super().run()';
  const args =
    "py_modules=['demo'], cmdclass={'build_py': Own}, data_files=[('/etc/demo', ['demo.conf']), ('/var/log/demo', []), (sys.prefix + '/share', ['demo.py'])]";
  const box = sandbox({ 'setup.py': setupPy(args, head), 'demo.py': '', 'demo.conf': 'a = 1' });
  box.run([...HAND_OVER.slice(0, 2), 'install', '--root=../one', '--prefix=/usr']);
  box.run([...HAND_OVER, 'install', '--root=../two', '--prefix=/usr', 'bdist_wheel']);
  for (const root of ['../one', '../two'])
    expect(box.files(root).filter((path) => path.endsWith('demo.conf'))).toEqual(['etc/demo/demo.conf']);
  for (const path of ['../one/var/log/demo', '../two/var/log/demo', '../two/usr/share/demo.py'])
    expect(box.exists(path), path).toBe(true);
  expect(wheelContents(box)).toEqual(['demo-1.0.data/data/share/demo.py', 'demo.py', 'etc/demo/demo.conf']);
});

testWith(JUDGES, 'a backend that only reads runs in the project itself, in one interpreter', () => {
  const hook = `import os
from hatchling.builders.hooks.plugin.interface import BuildHookInterface
class Hook(BuildHookInterface):
    def initialize(self, version, data):
        path = os.path.join(os.environ["TMPDIR"], "where.txt")
        open(path, "w").write("%s %d" % (os.getcwd(), os.getpid()))
        data["force_include"][path] = "where.txt"
`;
  const box = sandbox({
    'pyproject.toml': `${HATCH}[tool.hatch.build.hooks.custom]\n`,
    'hatch_build.py': hook,
    'demo/__init__.py': '',
  });
  box.run([...HAND_OVER, 'sdist', 'bdist_wheel']);
  const where = box.tool(['unzip', '-p', artifact(box, '.whl'), 'where.txt']);
  expect(where).toMatch(`${box.root} `);
  expect(box.tool(['tar', '-xOf', 'dist/demo-1.0.tar.gz', 'demo-1.0/where.txt'])).toBe(where);
});

testWith(
  JUDGES,
  "an archive of the project's own ships from the dist folder, and an earlier artifact does not",
  () => {
    const box = sandbox({
      'setup.py': setupPy('packages=[]'),
      'MANIFEST.in': 'include *.zip',
      'testdata-1.2.zip': '',
    });
    box.run('sdist --dist-dir . --formats=zip');
    box.run([...HAND_OVER, 'sdist', '--dist-dir', '.']);
    expect(box.archiveFiles('demo-1.0.tar.gz').filter((path) => path.endsWith('.zip'))).toEqual([
      'demo-1.0/testdata-1.2.zip',
    ]);
  },
);

testWith(JUDGES, 'Poetry, which asks git about ignored files, needs no copy', () => {
  const box = sandbox({
    'pyproject.toml': buildSystem('poetry.core.masonry.api', ['poetry-core']) + pyproject(),
    'demo/__init__.py': '',
  });
  commit(box);
  const real = box.tool(['sh', '-c', 'command -v git']).trim();
  box.write({ '../bin/git': `#!/bin/sh\npwd -P >> "$HOME/folders"\nexec ${real} "$@"\n` });
  box.run([...HAND_OVER, 'sdist'], { env: { PATH: `${box.path('../bin')}:${box.env.PATH}` } });
  expect(new Set(box.read('../home/folders').trim().split('\n'))).toEqual(new Set([box.root]));
});
