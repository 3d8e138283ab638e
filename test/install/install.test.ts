import { chmodSync, chownSync, cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { PYTHON, testWith } from '../support/judges.js';
import { CACHE_TAG, node, PYTHON_VERSION, python, writeProject } from '../support/projects.js';
import { config, REPOSITORY, sandbox, snapshot } from '../support/sandbox.js';

const adviceIn = (stderr, start) => stderr.split('\n').find((line) => line.trim().startsWith(start));

testWith(
  'python',
  'a Python install runs once its own advice is followed, and --record lists every file',
  () => {
    const box = sandbox('python-tides');
    const home = box.path('../my größe $$ home');
    const { stderr } = box.run(['install', '--home', home, '--record', '../files.txt']);
    const lines = ['export PYTHONPATH', 'export PATH'].map((start) => adviceIn(stderr, start));
    expect(box.read('../files.txt').trimEnd().split('\n')).toEqual(
      box.files(home).map((path) => join(home, path)),
    );
    expect(box.tool(['sh', '-c', `${lines.join('\n')}\ntides && tidewatch`], { cwd: box.temp })).toBe(
      'high tide at 06:42\n'.repeat(2),
    );
    const env = { PYTHONPATH: join(home, 'lib/python'), PATH: `${home}/bin:${box.env.PATH}` };
    expect(box.run(['install', '--home', home], { env }).stderr).toBe('');
  },
);

testWith(
  'python',
  'bytecode is valid, follows --compile and -O, and is left out for a module that does not compile',
  () => {
    const box = sandbox({
      'setup.config.json': config({ modules: ['good', 'bad'] }),
      'good.py': '"""Text."""',
      'bad.py': 'print "2"',
    });
    const compiled = (options) => {
      box.run(`install --home h ${options}`.trim());
      const names = box.files('h/lib/python/__pycache__');
      expect(box.read('h/lib/python/demo-1.0.dist-info/RECORD').match(/[^/]*\.pyc/g) ?? []).toEqual(
        names.toReversed(),
      );
      return names.map((name) => name.replace(CACHE_TAG, 'TAG'));
    };
    expect(compiled('-O2')).toEqual(['good.TAG.opt-2.pyc', 'good.TAG.pyc']);
    for (const flags of ['-v', '-vOO']) {
      const { stderr } = box.spawn([PYTHON, flags, '-c', 'import good'], { cwd: 'h/lib/python' });
      expect(stderr).toMatch(/good\.cpython\S+ matches /);
    }
    expect(compiled('--no-compile')).toEqual([]);
    expect(compiled('--no-compile -O')).toEqual(['good.TAG.opt-1.pyc']);
    expect(compiled('')).toEqual(['good.TAG.pyc']);
  },
);

testWith('python', '--root touches only the stage, and its name is in no file', () => {
  for (const fixture of ['python-tides', 'node-greeter']) {
    const box = sandbox(fixture);
    box.run('install --prefix ../system');
    const system = snapshot(box.path('../system'));
    const args = '--prefix ../system --root=../the-stage';
    expect(box.run(`install ${args} --set version=2.0.0 --record ../files.txt`).stderr).toBe('');
    expect(box.files(`../the-stage${box.base}/system`).length).toBe(box.files('../system').length);
    const leaks = box.spawn(['grep', '-r', 'the-stage', '../the-stage', '../files.txt']).stdout;
    expect(leaks + box.tool(['find', '../the-stage', '-type', 'l', '-printf', '%l'])).not.toContain(
      'the-stage',
    );
    const [{ name, version }] = box.json(`list ${args}`).commands[0].result.packages;
    expect(version).toBe('2.0.0');
    box.run(`uninstall ${name} ${args}`);
    expect(box.files('../the-stage')).toEqual([]);
    expect(snapshot(box.path('../system'))).toEqual(system);
  }
});

test('a link in the stage that leads out of it is refused', () => {
  const box = sandbox('node-greeter', { '../outside/file': '' });
  mkdirSync(box.path('../stage/opt'), { recursive: true });
  symlinkSync(box.path('../outside'), box.path('../stage/opt/lib'));
  expect(box.fails('install --prefix /opt --root ../stage')).toContain('leads out of --root');
  expect(box.files('../outside')).toEqual(['file']);
});

testWith('python', 'each folder option moves its part, and uninstall finds them all again', () => {
  const box = sandbox('python-tides');
  const options =
    '--install-base ../b --install-purelib pure --install-scripts ~/s --install-data $base/d --install-headers $SOME/i';
  const env = { SOME: box.path('../o') };
  box.run(`install ${options}`, { env });
  for (const path of ['b/pure/tidewatch/cli.py', 'home/s/tides', 'b/d/share/man/man1/tides.1', 'o/i/tides.h'])
    expect(box.exists(`../${path}`), path).toBe(true);
  expect(box.fails(`install ${options}`, 2)).toContain('$SOME is not set');
  box.run(`uninstall tidewatch ${options}`, { env });
  expect(['b', 'home', 'o'].flatMap((folder) => box.files(`../${folder}`))).toEqual([]);
});

testWith('python', 'each part command installs its part alone, with its own options', () => {
  const box = sandbox('python-tides');
  box.expectTrueDryRun(
    'install_lib -d ../l --no-compile install_scripts -d ../s install_data -d ../d install_headers -d ../i',
  );
  expect(box.files('../l')).toEqual([
    'tidewatch/__init__.py',
    'tidewatch/cli.py',
    'tidewatch/data/ports/dover.csv',
  ]);
  expect(['s', 'd', 'i'].map((folder) => box.files(`../${folder}`))).toEqual([
    ['tides', 'tidewatch'],
    ['share/man/man1/tides.1'],
    ['tides.h'],
  ]);
  box.run('install_data --home ../a install_headers --prefix ../b');
  expect([box.files('../a'), box.files('../b')]).toEqual([
    ['share/man/man1/tides.1'],
    [`include/python${PYTHON_VERSION}/tidewatch/tides.h`],
  ]);
  box.write({ 'docs/tides.1': 'edited' });
  expect(box.fails('install_data -d ../d')).toContain('no record owns it');
  box.run('install_data -d ../d --force');
  expect(box.read('../d/share/man/man1/tides.1')).toBe('edited');
});

testWith('python', 'a part installed over a whole install keeps its record true', () => {
  for (const [fixture, name, file] of [
    ['python-tides', 'tidewatch', 'tides.1'],
    ['node-greeter', 'greeter', 'greet.1'],
  ]) {
    const box = sandbox(fixture);
    box.run('install_lib --home ../h install --home ../h');
    box.write({ [`docs/${file}`]: 'edited' }).run('install_data --home ../h');
    expect(box.run(`uninstall ${name} --home ../h`).stderr).toBe('');
    expect(snapshot(box.path('../h'))).toEqual({});
  }
});

test('--skip-build installs the last build, and needs one', () => {
  const box = sandbox({
    'setup.config.json': config({ modules: ['index'] }),
    'index.js': 'module.exports = 1;',
  });
  expect(box.fails('install --skip-build --home ../h')).toContain('holds no build');
  box.run('build');
  box.write({ 'index.js': 'module.exports = 2;' }).run('install --skip-build --home ../h');
  expect(node(box, "require('demo')", '../h/lib/node_modules')).toBe('1');
});

test("--user beats a config file's prefix, and Node then finds the package from anywhere", () => {
  const box = sandbox('node-greeter', { 'setup.cfg': '[install]\nprefix = ../p\n' });
  box.expectTrueDryRun('install --user');
  expect(box.exists('../p')).toBe(false);
  expect(node(box, "require.resolve('greeter')")).toBe(
    join(box.home, '.local/lib/node_modules/greeter/src/index.js'),
  );
  expect(box.tool([join(box.home, '.local/bin/greet'), 'you'])).toBe('Hello, you!\n');
  box.run('install');
  expect(box.exists('../p/bin/greet')).toBe(true);
});

test("the default Node scheme is npm's global prefix, also from .npmrc", () => {
  const box = sandbox('node-greeter', { '../home/.npmrc': 'prefix=~/global\n' });
  const plan = (env) => box.json('install --dry-run', { env }).commands.at(-1).result.scheme.base;
  expect(plan({})).toBe(box.env.npm_config_prefix);
  expect(plan({ npm_config_prefix: undefined })).toBe(join(box.home, 'global'));
});

testWith(
  'python',
  'an externally managed Python refuses the user scheme, but a dry run shows the whole plan',
  () => {
    const box = sandbox('python-tides', {
      '../marked/EXTERNALLY-MANAGED': '[externally-managed]\nError=Ask the system.\n',
      '../marked/sitecustomize.py': `import os, sysconfig
usual = sysconfig.get_path
sysconfig.get_path = lambda name, *rest: os.path.dirname(__file__) if name == "stdlib" else usual(name, *rest)`,
    });
    box.env.PYTHONPATH = box.path('../marked');
    expect(box.fails('install --user')).toMatch(
      /externally managed:\n {2}Ask the system\.\n.*--break-system-packages/,
    );
    const dry = box.json('install --user --dry-run');
    expect(dry.warnings[0]).toMatch(/^the real run will stop: .*\n.*--break-system-packages/);
    expect(snapshot(box.home)).toEqual({});
    expect(box.json('install --user --break-system-packages').actions).toEqual(dry.actions);
    expect(box.tool([join(box.home, '.local/bin/tidewatch')], { cwd: box.temp })).toContain('high tide');
    for (const part of ['lib', 'scripts', 'headers']) {
      expect(box.fails(`install_${part} --user`)).toContain('externally managed');
      box.run(`install_${part} --user --break-system-packages`);
    }
    for (const command of ['uninstall tidewatch', 'develop', 'install_data']) {
      expect(box.fails(`${command} --user`)).toContain('externally managed');
      box.run(`${command} --user --break-system-packages`);
    }
    box.run('install --user --root ../stage');
  },
);

testWith('python:pip', 'the command that unmet Python dependencies come with installs them', () => {
  const box = sandbox();
  writeProject(box, 'dep', { name: 'some-dep', version: '2.0', modules: ['dep'] }, { 'dep.py': 'X = 2' });
  box.run('-C dep bdist_wheel');
  const installRequires = ['Some_Dep>=2', 'other; python_version<"3"'];
  writeProject(box, 'app', { modules: ['app'], installRequires }, { 'app.py': 'from dep import X' });
  const interpreter = box.venv();
  for (const [options, path, program] of [
    ['--home h', 'h/lib/python'],
    [`--python ${interpreter}`, undefined, interpreter],
  ]) {
    const advice = box
      .json(`install app ${options}`)
      .warnings.find((text) => text.startsWith('unmet dependencies'));
    expect(advice).not.toContain('other');
    box.tool(['sh', '-c', advice.split('\n')[1]], { env: { PIP_FIND_LINKS: box.path('dep/dist') } });
    expect(python(box, 'import app; print(app.X)', path, program)).toBe('2');
    expect(box.run(`install app ${options}`).stderr).not.toContain('unmet');
  }
});

testWith('npm', 'the command that unmet Node dependencies come with installs them', () => {
  const box = sandbox();
  writeProject(box, 'dep', { name: 'dep', modules: ['index'] }, { 'index.js': 'module.exports = 2;' });
  box.run('-C dep bdist_npm');
  const dependencies = { dep: `file:${box.path('dep/dist/dep-1.0.0.tgz')}` };
  writeProject(
    box,
    'app',
    { modules: ['index'], dependencies },
    { 'index.js': "module.exports = require('dep');" },
  );
  for (const [options, path] of [
    ['--home a', 'a/lib/node_modules'],
    ['--home b --install-lib odd', 'b/odd'],
  ]) {
    box.tool(['sh', '-c', adviceIn(box.run(`install app ${options}`).stderr, 'npm install')]);
    expect(node(box, "require('demo')", path)).toBe('2');
    expect(box.run(`install app ${options}`).stderr).not.toContain('unmet');
  }
});

test('a target that cannot be written fails the same way in a dry run, and nothing is installed', () => {
  const box = sandbox({
    'setup.config.json': config({ modules: ['index'], scripts: ['tool'] }),
    'index.js': '',
    tool: '#!/bin/sh\n',
    '../file/bin': '',
  });
  const [locked, copy] = [box.path('../locked'), box.path('../pkgsetup')];
  for (const folder of ['lib', 'bin']) mkdirSync(join(locked, folder), { recursive: true });
  chmodSync(join(locked, 'bin'), 0o555);
  // Root may write anywhere, so it runs a copy of the CLI, and of Node, as another user.
  const user = process.getuid() === 0 ? { uid: 65534, gid: 65534 } : {};
  for (const path of ['dist', 'templates', 'package.json'])
    cpSync(join(REPOSITORY, path), join(copy, path), { recursive: true });
  cpSync(process.execPath, join(copy, 'node'));
  if (user.uid)
    for (const path of [
      box.base,
      box.root,
      box.temp,
      locked,
      join(locked, 'lib'),
      dirname(box.path('../file/bin')),
    ])
      chownSync(path, user.uid, user.gid);
  const problems = { locked: 'permission denied', file: 'it is a file, not a folder' };
  for (const [target, problem] of Object.entries(problems)) {
    const before = snapshot(box.path('..', target));
    for (const flags of [['--dry-run'], []]) {
      const { status, stderr } = box.spawn(
        [join(copy, 'node'), join(copy, 'dist/cli.js'), 'install', '--home', `../${target}`, ...flags],
        user,
      );
      expect([status, stderr]).toEqual([
        1,
        expect.stringContaining(`${target}/bin: cannot write there: ${problem}`),
      ]);
    }
    expect(snapshot(box.path('..', target))).toEqual(before);
  }
});

testWith(['cc', 'python-dev'], 'a distribution with compiled code follows the options for that', () => {
  const box = sandbox({
    'setup.config.json': config({ runtime: 'python', extModules: [{ name: 'fast', sources: ['fast.c'] }] }),
    'fast.c': '',
  });
  const folderOf = (options) =>
    dirname(box.json(`install --dry-run ${options}`).commands.at(-1).result.files[0]);
  expect(folderOf('--prefix p --exec-prefix e')).toContain(box.path('e/lib'));
  expect(folderOf('--install-base b --install-platbase e')).toContain(box.path('e/lib/python'));
  expect(folderOf('--home h --install-platlib native')).toContain(box.path('h/native'));
});

test('an empty --prefix means the default scheme only if it cancels a configured one', () => {
  const box = sandbox('node-greeter');
  expect(box.fails('install --prefix= -n', 2)).toContain('the value is empty');
  expect(box.json('install --prefix= --user -n').actions.length).toBeGreaterThan(0);
  box.write({ 'setup.cfg': '[install]\nprefix = ../configured\n' });
  expect(box.run('install --prefix= -n').stdout).toContain(box.env.npm_config_prefix);
});
