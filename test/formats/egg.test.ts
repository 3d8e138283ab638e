import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { artifact, fromZip, pyproject, setupPy } from '../python/support.js';
import { PYTHON, testWith } from '../support/judges.js';
import { sandbox } from '../support/sandbox.js';

const FILES = {
  'pyproject.toml': pyproject(
    'dependencies = ["a>1", "b; os_name == \'nt\'"]\nscripts = { hello = "pkg:main" }\noptional-dependencies = { x = ["c"] }',
  ),
  'src/pkg/__init__.py': 'X = 7\n',
  LICENSE: 'Free',
};
const SHOW =
  "import importlib.metadata as m; d = m.distribution('demo'); print(d.version, d.requires, [e.name for e in d.entry_points])";
const SHOWN = `1.0 ['a>1', 'b; os_name == "nt"', 'c; extra == "x"'] ['hello']\n`;
const withPath = (box, path, code) =>
  box.tool([PYTHON, '-B', '-c', code], { cwd: '..', env: { PYTHONPATH: box.path(path) } });

testWith(['python:pkg_resources', 'unzip'], 'an egg imports from sys.path, and is reproducible', () => {
  const box = sandbox(FILES);
  box.expectTrueDryRun('bdist_egg');
  const egg = artifact(box, '.egg');
  expect(egg).toMatch(/demo-1\.0-py3\.\d+\.egg$/);
  expect(withPath(box, egg, 'import pkg; print(pkg.X)')).toBe('7\n');
  const requires =
    "import pkg_resources as r; print([str(each) for each in r.working_set.by_key['demo'].requires(['x'])])";
  expect(withPath(box, egg, requires)).toBe("['a>1', 'c']\n");
  expect(box.archiveFiles(egg)).toContain('EGG-INFO/zip-safe');
  box.run('bdist --formats=egg --dist-dir again --plat-name any-where');
  expect(readFileSync(artifact(box, '-any-where.egg', 'again'))).toEqual(readFileSync(egg));
});

testWith(
  ['python-dev', 'gcc', 'unzip'],
  'compiled code imports from an egg, and --py-limited-api tags its wheel',
  () => {
    const box = sandbox({
      'setup.py': setupPy("ext_modules=[Extension('fast', ['fast.c'])]"),
      'fast.c':
        '#include <Python.h>\nstatic PyModuleDef m = {PyModuleDef_HEAD_INIT, "fast", "compiled"};\nPyMODINIT_FUNC PyInit_fast(void) { return PyModule_Create(&m); }\n',
    });
    box.run('bdist_egg bdist_wheel --py-limited-api cp38');
    const egg = artifact(box, '.egg');
    expect(withPath(box, egg, 'import fast; print(fast.__doc__)')).toBe('compiled\n');
    expect(fromZip(box, egg, 'EGG-INFO/native_libs.txt')).toMatch(/^fast\..*so\n$/);
    expect(artifact(box, '.whl')).toContain('demo-1.0-cp38-abi3-');
  },
);

testWith('python', 'egg_info and dist_info write what importlib reads, and remove what is stale', () => {
  const box = sandbox(FILES);
  box.expectTrueDryRun('egg_info dist_info --output-dir info');
  expect([withPath(box, 'src', SHOW), withPath(box, 'info', SHOW)]).toEqual([SHOWN, SHOWN]);
  expect(box.read('info/demo-1.0.dist-info/licenses/LICENSE')).toBe('Free');
  box.write({ 'pyproject.toml': pyproject(), 'src/demo.egg-info/notes': '' }).expectTrueDryRun('egg_info');
  expect(box.files('src/demo.egg-info')).toEqual([
    'PKG-INFO',
    'SOURCES.txt',
    'dependency_links.txt',
    'notes',
    'top_level.txt',
  ]);
  box.run('egg_info --egg-base elsewhere');
  expect(box.read('elsewhere/demo.egg-info/SOURCES.txt')).toContain('elsewhere/demo.egg-info/PKG-INFO');
});

testWith('python', "egg_info's tags reach the version of every command", () => {
  const box = sandbox(FILES, { 'setup.cfg': '[egg_info]\ntag_build = .dev\ntag_date = 1\n' });
  const version = (...words) =>
    box.json(['-n', 'egg_info', ...words], { env: { SOURCE_DATE_EPOCH: '1700000000' } }).commands[0].result
      .version;
  expect([version(), version('-D'), version('-Db', ''), version('--no-date', '--tag-build=rc1')]).toEqual([
    '1.0.dev20231114',
    '1.0.dev0',
    '1.0',
    '1.0rc1',
  ]);
  box.remove('setup.cfg');
  expect(version('-b', '.post', '--tag-date')).toBe('1.0.post20231114');
  box.run('egg_info -b +local bdist_wheel');
  expect(box.files('dist')).toEqual(['demo-1.0+local-py3-none-any.whl']);
  expect(box.fails('egg_info -b nightly')).toMatch(/'1.0nightly' is not a PEP 440 version[\s\S]*\.dev0/);
});

testWith('python', 'install_egg_info installs where its options say', () => {
  const box = sandbox(FILES);
  box.expectTrueDryRun('install_egg_info --install-dir ../site');
  expect(withPath(box, '../site', SHOW)).toBe(SHOWN);
  const folder = (args) => box.json(`-n install_egg_info ${args}`).commands[0].result.folder;
  expect(folder('--home /h --root /r')).toMatch(/^\/r\/h\/lib\/python\/demo-1\.0-py3\.\d+\.egg-info$/);
  expect(folder(`--prefix ${box.home}`)).toMatch(/home\/lib\/python3\.\d+\/site-packages\/demo-/);
  expect(folder('--user')).toContain(`${box.home}/.local/`);
});

testWith('python', 'install_egg_info leaves an externally managed Python alone, unless told', () => {
  const box = sandbox(FILES, {
    '../stdlib/EXTERNALLY-MANAGED': '[externally-managed]\nError = Use apt.\n',
    '../stdlib/sitecustomize.py': `import os, sysconfig
real = sysconfig.get_path
sysconfig.get_path = lambda name, *more, **named: os.path.dirname(__file__) if name == "stdlib" else real(name, *more, **named)`,
  });
  const options = { env: { PYTHONPATH: box.path('../stdlib') } };
  expect(box.fails('install_egg_info --user', 1, options)).toContain('externally managed');
  box.run('install_egg_info --user --break-system-packages', options);
  expect(box.files(box.home).join()).toContain('.egg-info/PKG-INFO');
});
