import { createHash } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { tgz, wheel } from '../support/archives.js';
import { PYTHON, testWith } from '../support/judges.js';
import { config, sandbox, snapshot } from '../support/sandbox.js';

const WHEEL = 'demo-1.0-py3-none-any.whl';
const SITE = 'out/lib/python';
const HELLO = { 'setup.config.json': config({ modules: ['hello'] }), 'hello.py': 'print("hello")\n' };

function distributionsOf({ commands }) {
  return commands.find(({ name }) => name === 'install').result.distributions;
}

function inFolder(folder, files) {
  return Object.fromEntries(Object.entries(files).map(([name, data]) => [`${folder}/${name}`, data]));
}

describe('a project folder or sdist', () => {
  testWith('python', 'a folder is installed from elsewhere, and is left as it was', () => {
    const box = sandbox(inFolder('my größe', HELLO));
    const before = snapshot(box.path('my größe'));
    box.expectTrueDryRun(['install', 'my größe', '--home', 'out']);
    expect(box.read(`${SITE}/hello.py`)).toBe(HELLO['hello.py']);
    expect(JSON.parse(box.read(`${SITE}/demo-1.0.dist-info/direct_url.json`))).toEqual({
      url: pathToFileURL(box.path('my größe')).href,
      dir_info: {},
    });
    expect(snapshot(box.path('my größe'))).toEqual(before);
  });

  testWith(
    'python',
    "'install .' runs the project's hooks; from elsewhere a warning says that they don't run",
    () => {
      const script = `export default { name: 'demo', version: '1.0', modules: ['hello'], hooks: { install: { after: (context) => context.report.print('hooked') } } };`;
      const box = sandbox({ 'p/hello.py': '', 'p/setup.config.mjs': script });
      expect(box.run('install . --home out', { cwd: 'p' }).stdout).toContain('hooked');
      expect(box.read(`p/${SITE}/demo-1.0.dist-info/direct_url.json`)).toContain('dir_info');
      expect(box.run('install p --home out').stderr).toContain("run 'pkgsetup -C p install'");
    },
  );

  testWith(
    ['python', 'bzip2', 'xz', 'compress'],
    'each format of sdist gives the files of a direct install',
    () => {
      const box = sandbox('python-tides');
      const { artifacts } = box.json('sdist --formats=gztar,zip,tar,bztar,xztar,ztar');
      const install = (stage, ...operands) => {
        box.run(
          ['install', ...operands, '--no-compile', '--prefix=/opt/t', '--root', join(box.base, stage)],
          { cwd: operands.length > 0 ? box.home : '.' },
        );
        return Object.entries(snapshot(join(box.base, stage))).filter(
          ([path]) => !/RECORD|direct_url/.test(path),
        );
      };
      const direct = install('direct');
      expect(artifacts).toHaveLength(6);
      for (const { path, format } of artifacts) expect(install(format, path)).toEqual(direct);
      expect(box.files(box.temp)).toEqual([]);
    },
  );

  testWith('python', "an sdist's dry run is true, and direct_url.json has its hash", () => {
    const box = sandbox({ 'demo-1.0.tar.gz': tgz(HELLO, 'demo-1.0') });
    box.expectTrueDryRun('install demo-1.0.tar.gz --home out');
    const sha256 = createHash('sha256')
      .update(readFileSync(box.path('demo-1.0.tar.gz')))
      .digest('hex');
    expect(JSON.parse(box.read(`${SITE}/demo-1.0.dist-info/direct_url.json`)).archive_info.hashes).toEqual({
      sha256,
    });
  });

  testWith(['python-dev', 'cc'], 'an sdist with C code is compiled, and its dry run is true', () => {
    const files = {
      'setup.config.json': config({ runtime: 'python', extModules: [{ name: 'fast', sources: ['fast.c'] }] }),
      'fast.c':
        '#include <Python.h>\nstatic PyModuleDef m = {PyModuleDef_HEAD_INIT, "fast"};\nPyMODINIT_FUNC PyInit_fast(void) { return PyModule_Create(&m); }\n',
    };
    const box = sandbox({ 'demo-1.0.tar.gz': tgz(files, 'demo-1.0') });
    box.expectTrueDryRun('install demo-1.0.tar.gz --home out');
    box.tool([PYTHON, '-c', 'import fast'], { cwd: SITE });
  });

  test('the sdist of a TypeScript project gives a command that runs', () => {
    const box = sandbox('node-greeter');
    const [{ path }] = box.json('sdist').artifacts;
    const distributions = distributionsOf(
      box.expectTrueDryRun(['install', path, '--prefix', 'out'], { cwd: box.home }),
    );
    const command = distributions[0].files.find((file) => dirname(file) === join(box.home, 'out/bin'));
    expect(box.tool([command])).toMatch(/hello/i);
  });

  test('a fault in an sdist names the archive, not a temporary folder', () => {
    const box = sandbox({
      'a.tgz': tgz({ 'setup.config.json': '{\n"nam": 1}' }, 'a'),
      'b.tgz': tgz({ x: '' }, 'b'),
    });
    expect(box.fails('install a.tgz --home out')).toContain("a.tgz: setup.config.json:2: unknown key 'nam'");
    const message = box.fails('install b.tgz --home out');
    expect(message).toContain('there is no project in b.tgz');
    expect(message).not.toContain(box.temp);
  });

  test('what is not there is named', () => {
    const box = sandbox();
    expect(box.fails('install dist/x.whl')).toContain('dist/x.whl: no such file');
    expect(box.fails('install sdsit', 2)).toContain("Did you mean 'sdist'?");
  });
});

describe('a wheel', () => {
  testWith(['python', 'python:pip'], 'gives the files that pip gives, and pip can remove them', () => {
    const box = sandbox('python-tides');
    const [{ path }] = box.json('bdist_wheel').artifacts;
    const [ours, pips] = [box.venv({ name: 'ours' }), box.venv({ name: 'pips' })];
    const empty = box.files('../ours');
    box.expectTrueDryRun(['install', path, '--python', ours], { cwd: box.home });
    box.tool([pips, '-m', 'pip', 'install', '--no-deps', path]);
    const listing = (name) => box.files(`../${name}`).filter((file) => !/bin\/__pycache__|\.h$/.test(file));
    expect(listing('ours')).toEqual(listing('pips'));
    expect(box.tool([ours, '-m', 'pip', 'freeze', '--local'], { cwd: box.home })).toContain(
      `tidewatch @ ${pathToFileURL(path).href}`,
    );
    box.tool([ours, '-m', 'pip', 'uninstall', '--yes', 'tidewatch'], { cwd: box.home });
    expect(box.files('../ours')).toEqual(empty);
  });

  testWith('python', 'in an older spelling has each .data folder put in its place', () => {
    const data = {
      'purelib/pure.py': '',
      'platlib/plat.so': '',
      'scripts/run': '#!python\nprint(6 * 7)\n',
      'data/share/a,"b".txt': '',
      'headers/d.h': '',
    };
    const bytes = wheel(
      {
        'root.py': 'def main(): print("main")\n',
        ...inFolder('My.Demo-1.0_1.data', data),
        'My.Demo-1.0_1.dist-info/entry_points.txt':
          '[console_scripts]\nmyTool = root:main [extra]\n[other]\nx = y\n',
      },
      { info: 'My.Demo-1.0_1.dist-info', metadata: 'Name: My.Demo\nVersion: 1.0-1\n', algorithm: 'sha512' },
    );
    const box = sandbox({ 'My.Demo-1.0_1-7b-py2.py3-none-any.whl': bytes });
    box.run(
      'install My.Demo-1.0_1-7b-py2.py3-none-any.whl --install-base out --install-purelib pure --install-platlib plat --install-headers h --no-compile',
    );
    expect(box.files('out').filter((path) => !path.includes('.dist-info/'))).toEqual([
      'bin/myTool',
      'bin/run',
      'h/d.h',
      'plat/plat.so',
      'pure/pure.py',
      'pure/root.py',
      'share/a,"b".txt',
    ]);
    expect(box.read('out/pure/my_demo-1.0.post1.dist-info/RECORD')).toContain('../plat/plat.so,sha256=');
    expect(box.tool(['out/bin/run'])).toBe('42\n');
    expect(box.tool(['out/bin/myTool'], { env: { PYTHONPATH: 'out/pure' } })).toBe('main\n');
  });

  testWith('python', 'with members too large to hold in memory is installed whole', () => {
    const files = Object.fromEntries(
      [5, ...Array(11).fill(3)].map((megabytes, at) => [
        `f${at}.bin`,
        Buffer.alloc(megabytes << 20, `${at} `),
      ]),
    );
    const box = sandbox({ [WHEEL]: wheel(files) });
    box.run(`install ${WHEEL} --home out`);
    for (const [name, data] of Object.entries(files))
      expect(readFileSync(box.path(SITE, name)).equals(data)).toBe(true);
    expect(box.files(box.temp)).toEqual([]);
  });

  const module = { 'a.py': 'one' };
  for (const [message, bytes, name = WHEEL] of [
    ["'a.py' does not match its hash", wheel(module, { after: { 'a.py': 'two' } })],
    ["'b.py' is not listed in RECORD", wheel(module, { after: { 'b.py': '' } })],
    ["'a.py' is in RECORD, but not in the wheel", wheel(module, { after: { 'a.py': null } })],
    ['no SHA-256 or stronger hash', wheel(module, { algorithm: 'md5' })],
    ["lacks 'demo-1.0.dist-info/RECORD'", wheel(module, { after: { 'demo-1.0.dist-info/RECORD': null } })],
    ["Wheel-Version is '2.0'", wheel(module, { format: 'Wheel-Version: 2.0\n' })],
    ['one .dist-info folder', wheel({ 'other-1.dist-info/METADATA': '' })],
    ["'demo-1.0.data/etc/x' is in none of the folders", wheel({ 'demo-1.0.data/etc/x': '' })],
    [
      "'../../x' can't be the name of a command",
      wheel({ 'demo-1.0.dist-info/entry_points.txt': '[console_scripts]\n../../x = a:b\n' }),
    ],
    ["'../x' is not a valid name", wheel(module, { metadata: 'Name: ../x\nVersion: 1.0\n' })],
    ['its name says demo 2.0, but it holds demo 1.0', wheel(module), 'demo-2.0-py3-none-any.whl'],
    ['not that of a wheel', wheel(module), 'demo.zip'],
    ['tag py2-none-any does not suit', wheel(module), 'demo-1.0-py2-none-any.whl'],
    ['needs Python <3', wheel(module, { metadata: 'Name: demo\nVersion: 1.0\nRequires-Python: <3\n' })],
  ]) {
    testWith('python', `is refused: ${message}`, () => {
      const box = sandbox({ [name]: bytes });
      expect(box.fails(['install', name, '--home', 'out'])).toContain(message);
      expect(box.exists('out')).toBe(false);
    });
  }
});

describe('an npm tarball', () => {
  const manifest = (keys) => JSON.stringify({ name: 'tool', version: '1.0.0', ...keys });

  testWith('npm', 'gives the files and commands that npm gives', () => {
    const box = sandbox({
      'package.json': manifest({ name: '@scope/tool', bin: { 'my-tool': './bin/cli.js' } }),
      'bin/cli.js': '#!/usr/bin/env node\r\nconsole.log(require("../lib/a.json"));\r\n',
      'lib/a.json': '42',
      'lib/a.ts': 'not compiled',
      'setup.config.json': 'not read',
    });
    const tarball = box.path(box.tool(['npm', 'pack', '--silent']).trim());
    box.tool(['npm', 'install', '--global', '--prefix', box.path('../npms'), tarball]);
    box.expectTrueDryRun(['install', tarball, '--prefix', '../ours'], { cwd: box.home });
    expect(box.files('../ours').filter((path) => !path.includes('pkgsetup'))).toEqual(box.files('../npms'));
    expect(box.tool([box.path('../ours/bin/my-tool')])).toBe('42\n');
  });

  test('keeps its commands inside the target, and says what it did not run', () => {
    const keys = {
      bin: { '../../x': '../../cli.js' },
      scripts: { postinstall: 'touch ran' },
      dependencies: { left: '^1' },
    };
    const box = sandbox({
      'tool.tgz': tgz({ 'package.json': manifest(keys), 'cli.js': '#!/usr/bin/env node\n' }, 'any-name'),
    });
    const { stderr } = box.run('install tool.tgz --prefix out');
    expect(statSync(box.path('out/bin/x')).mode & 0o100).toBeTruthy();
    expect(stderr).toContain('does not run: postinstall');
    expect(stderr).toContain('unmet dependencies: left@^1');
  });

  test.each([
    [{ name: '../../x' }, "'../../x' is not a valid name"],
    [{ version: undefined }, 'lacks a name or a version'],
    [{ os: [`!${process.platform}`] }, `and this is ${process.platform}`],
    [{ cpu: ['vax'] }, 'is for the cpu vax'],
  ])('with %j is refused', (keys, message) => {
    const box = sandbox({ 'tool.tgz': tgz({ 'package.json': manifest(keys) }) });
    expect(box.fails('install tool.tgz --prefix out')).toContain(message);
  });
});

testWith('python', 'several paths go in together, and may depend on each other', () => {
  const box = sandbox({
    'top-1-py3-none-any.whl': wheel(
      { 'top.py': '' },
      { info: 'top-1.dist-info', metadata: 'Name: top\nVersion: 1\nRequires-Dist: demo (>=1)\n' },
    ),
    [WHEEL]: wheel({ 'a.py': '' }),
    'tool.tgz': tgz({ 'package.json': '{"name":"tool","version":"1.0.0"}' }),
    ...inFolder('p', HELLO),
  });
  expect(box.fails(`install p ${WHEEL} --home out`, 2)).toContain(`p and ${WHEEL} are both demo`);
  const record = box.expectTrueDryRun(
    'install top-1-py3-none-any.whl p tool.tgz --home out --record files.txt',
  );
  expect(distributionsOf(record).map(({ name }) => name)).toEqual(['top', 'demo', 'tool']);
  expect(record.warnings.join()).not.toContain('unmet');
  expect(box.read('files.txt')).toMatch(/top\.py\n.*hello\.py\n.*tool\/package\.json\n/s);
});
