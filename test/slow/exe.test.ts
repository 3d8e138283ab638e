import { execFile, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { MARK } from '../../src/files/own-executable.js';
import { PYTHON, testWith } from '../support/judges.js';
import { config, sandbox } from '../support/sandbox.js';

const packed = ({ actions }) => actions.filter(({ action }) => action === 'pack').map(({ path }) => path);

/** Moves dist/ away, and deletes the project. */
function shipped(box) {
  const folder = join(box.base, "the user's $folder");
  fs.renameSync(box.path('dist'), folder);
  box.remove('.');
  return (name) => join(folder, name);
}

/** TMPDIR is the whole environment; without it, the files would be unpacked outside the sandbox. */
function start(box, program, args = [], options = {}) {
  const { status, stdout, stderr } = spawnSync(program, args, {
    encoding: 'utf8',
    cwd: box.home,
    env: { TMPDIR: box.temp },
    ...options,
  });
  return { status, output: (stdout + stderr).trim() };
}

/** What both kinds of executable promise of the folder that they unpack into. */
async function expectSafeUnpacking(box, program, output) {
  const env = { XDG_CACHE_HOME: join(box.base, 'cache') };
  const cache = join(env.XDG_CACHE_HOME, 'pkgsetup-exe');
  const runs = await Promise.all([1, 2, 3].map(() => promisify(execFile)(program, [], { env })));
  expect(runs.map(({ stdout }) => stdout.trim())).toEqual([output, output, output]);
  const [folder, ...others] = fs.readdirSync(cache);
  expect(others).toEqual([]);

  for (const file of box.files(join(cache, folder))) box.remove(join(cache, folder, file));
  expect(start(box, program, [], { env })).toEqual({ status: 0, output });

  fs.chmodSync(cache, 0o777);
  const { status, output: message } = start(box, program, [], { env: { ...env, TMPDIR: program } });
  expect([status, message]).toEqual([1, expect.stringContaining('no private folder')]);
}

describe('bdist_exe for Node', () => {
  test('ES modules, CommonJS and console scripts run alone, with their dependencies and data', async () => {
    const box = sandbox({
      'package.json': JSON.stringify({
        name: 'demo',
        version: '1.0.0',
        type: 'module',
        files: ['lib'],
        bin: { modern: 'lib/modern.js', classic: 'lib/classic.cjs' },
        dependencies: { shout: '1' },
      }),
      'setup.config.json': '{ "console": ["tools/extra.ts"] }',
      'lib/größe $x.txt': 'hello',
      'lib/modern.js': `import { readFile } from 'node:fs/promises';
        const { default: shout } = await import('shout');
        console.log(shout(await readFile(new URL('größe $x.txt', import.meta.url), 'utf8')));`,
      'lib/classic.cjs': `if (process.send) process.send(process.argv.slice(2), () => process.disconnect());
        else require('node:child_process').fork(__filename, process.argv.slice(2)).on('message', (args) => {
          console.log(require.main === module, require('sh' + 'out')(args.join('|')));
          process.exitCode = 3;
        });`,
      'tools/extra.ts': "import { word } from './word';\nconsole.log(word as string);",
      'tools/word.ts': "export const word: string = 'typed';",
      'node_modules/shout/package.json': '{ "name": "shout", "version": "1.0.0" }',
      'node_modules/shout/index.js': 'module.exports = (text) => text.toUpperCase();',
    });
    box.expectTrueDryRun('py2exe');
    expect(box.files('dist')).toEqual(['classic', 'extra', 'modern']);
    const program = shipped(box);
    expect(start(box, program('modern'))).toEqual({ status: 0, output: 'HELLO' });
    expect(start(box, program('classic'), ['a b', '--version'])).toEqual({
      status: 3,
      output: 'true A B|--VERSION',
    });
    expect(start(box, program('extra'))).toEqual({ status: 0, output: 'typed' });
    await expectSafeUnpacking(box, program('modern'), 'HELLO');
  });

  testWith('gcc', 'a console script may import what only the build makes', () => {
    const box = sandbox('node-addon', { 'go.js': "require('./index');" });
    box.write({
      'setup.config.json': config({ ...JSON.parse(box.read('setup.config.json')), console: ['go.js'] }),
    });
    expect(packed(box.json('--dry-run bdist_exe'))).toEqual(
      expect.arrayContaining(['node_modules/adder/adder.node', 'node_modules/adder/go.js']),
    );
  });

  test('an executable stays out of later artifacts after the build folder is deleted', () => {
    const box = sandbox({
      'package.json': '{ "name": "demo", "version": "1.0.0" }',
      'dist/ours': `#!/bin/sh\n# ${MARK}\n`,
      'dist/theirs': '#!/bin/sh\n',
    });
    const paths = packed(box.json('bdist_npm')).filter((path) => path.includes('dist/'));
    expect(paths).toEqual(['package/dist/theirs']);
  });

  test("never overwrites the project's own file", () => {
    const box = sandbox('node-greeter', { 'dist/greet': 'mine' });
    expect(box.fails('bdist_exe')).toContain('dist/greet: the executable would overwrite');
    expect(box.read('dist/greet')).toBe('mine');
  });

  test('says what is wrong with the project or the runtime', () => {
    const box = sandbox('node-greeter');
    expect(box.fails('bdist_exe --runtime-binary=README.md')).toContain('not a Node');
    expect(box.fails('bdist_exe --runtime-binary=absent', 2)).toContain('does not exist');
    expect(box.fails('bdist_exe --runtime-binary=src', 2)).toContain('Use --runtime-dir');
    expect(box.fails('bdist_exe --runtime-dir=src', 2)).toContain('neither bin/node nor node.exe');
    expect(box.fails('bdist_exe --runtime-dir=src --runtime-binary=README.md', 2)).toContain('Keep one');
    expect(box.fails('bdist --formats=exe --plat-name=win-amd64', 2)).toContain('Name one for win-amd64');
    expect(box.exists('dist')).toBe(false);
    expect(sandbox({ 'setup.config.json': config() }).fails('bdist_exe')).toContain('no command');
  });
});

describe('bdist_exe for Python', () => {
  const SITE = {
    'site/Loud-2.0.dist-info/METADATA':
      'Name: Loud\nVersion: 2.0\nRequires-Dist: marks; extra == "more"\nRequires-Dist: absent; os_name == "nt"\n',
    'site/Loud-2.0.dist-info/RECORD': 'loud/__init__.py,,\n../bin/loud,,\n',
    'site/loud/__init__.py': 'from marks import MARK\n\ndef shout(text):\n    return text.upper() + MARK\n',
    'site/marks-1.0.egg-info/PKG-INFO': 'Name: marks\nVersion: 1.0\n',
    'site/marks-1.0.egg-info/top_level.txt': 'marks\n',
    'site/marks-1.0.egg-info/requires.txt': '\n[test]\nabsent\n',
    'site/marks.py': 'MARK = "!"\n',
    'site/spare-1.0.dist-info/RECORD': 'spare.py,,\n',
    'site/spare.py': 'WORD = "spare"\n',
  };
  const withSite = (box) => ({ env: { PYTHONPATH: box.path('site') } });

  testWith(
    'python',
    'entry points and console scripts run alone, with their dependencies and data',
    async () => {
      const box = sandbox({
        ...SITE,
        'setup.config.json': config({
          packages: ['demo'],
          packageData: { demo: ['*.txt'] },
          installRequires: ['loud[more]>=2'],
          entryPoints: { console_scripts: ['demo = demo:main'] },
          console: ["tools/it's $x.py"],
        }),
        'demo/größe.txt': 'hello',
        'demo/__init__.py': `import pathlib, loud\n\ndef main():\n    print(loud.shout((pathlib.Path(__file__).parent / "größe.txt").read_text()))\n`,
        "tools/it's $x.py": [
          'import importlib.metadata, json, subprocess, sys',
          'from beside import WORD',
          'child = subprocess.check_output([sys.executable, "-c", "import demo; demo.main()"], text=True)',
          'print(json.dumps([WORD, sys.argv[1:], input(), child, importlib.metadata.version("demo"), sys.path]))',
          'sys.exit(3)',
        ].join('\n'),
        'tools/beside.py': 'import os, spare\nWORD = spare.WORD\n',
        'tools/unused.py': '',
      });
      expect(packed(box.expectTrueDryRun('bdist_exe', withSite(box))).join()).not.toContain('unused.py');
      const program = shipped(box);
      expect(start(box, program('demo'))).toEqual({ status: 0, output: 'HELLO!' });
      const env = { TMPDIR: box.temp, PATH: box.home, PYTHONPATH: box.home };
      const { status, output } = start(box, program("it's $x"), ['a b', '-c'], { input: 'typed\n', env });
      expect(status, output).toBe(3);
      const answer = JSON.parse(output);
      expect(answer.pop().filter((folder) => !folder.startsWith(box.temp))).toEqual([]);
      expect(answer).toEqual(['spare', ['a b', '-c'], 'typed', 'HELLO!\n', '1.0']);
      await expectSafeUnpacking(box, program('demo'), 'HELLO!');
    },
  );

  testWith('python', 'is reproducible, replaces its own output, and never ships in a later artifact', () => {
    const box = sandbox('python-tides', { 'MANIFEST.in': 'graft .\n' });
    expect(box.run('bdist_exe --dist-dir=out').stdout).toMatch(/needs to start: .*libc\.so/);
    const first = fs.readFileSync(box.path('out/tidewatch'));
    box.remove('build');
    const named = PYTHON === 'python3' ? [] : ['--runtime-dir', dirname(dirname(PYTHON))];
    box.run(['bdist_exe', '--dist-dir=out', ...named], { env: { TZ: 'Asia/Tokyo' } });
    expect(first.equals(fs.readFileSync(box.path('out/tidewatch')))).toBe(true);
    box.run('clean --all');
    expect(packed(box.json('sdist')).filter((path) => path.includes('/out/'))).toEqual([]);
  });

  testWith('python', 'takes the scripts of a project that has no other command, and an earlier build', () => {
    const box = sandbox({
      'setup.config.json': config({ modules: ['demo'], scripts: ['run.py', 'other.sh'] }),
      'demo.py': 'print("built")',
      'run.py': '#!/usr/bin/env python3\nimport demo\n',
      'other.sh': '#!/bin/sh\n',
    });
    box.run('build');
    box.write({ 'demo.py': 'print("edited")' }).run('bdist_exe --skip-build');
    expect(box.files('dist')).toEqual(['run']);
    expect(start(box, box.path('dist/run'))).toEqual({ status: 0, output: 'built' });
  });

  testWith(
    'python',
    "follows the imports of Debian's packages, whose metadata lacks their requirements",
    () => {
      const folder = 'python3/dist-packages';
      const box = sandbox({
        ...Object.fromEntries(
          Object.entries(SITE).map(([path, text]) => [path.replace('site', folder), text]),
        ),
        'setup.config.json': config({ console: ['a.py'] }),
        'a.py': 'import loud',
      });
      const paths = packed(box.json('--dry-run bdist_exe', { env: { PYTHONPATH: box.path(folder) } }));
      expect(paths).toContain('packages/marks.py');
      expect(paths).not.toContain('packages/spare.py');
    },
  );

  testWith(
    'python',
    'names the dependencies that are missing, too old, or compiled for another Python',
    () => {
      const box = sandbox(SITE);
      const failure = (keys) =>
        box
          .write({
            'a.py': '',
            'setup.config.json': config({ runtime: 'python', console: ['a.py'], ...keys }),
          })
          .fails('bdist_exe', 1, withSite(box));
      expect(failure({ installRequires: ['loud>=3', 'absent', 'marks'] })).toContain(
        "pip install 'loud>=3' absent\n",
      );
      expect(failure({ pythonRequires: '>=4' })).toContain('the project needs >=4');
      box.write({ 'site/marks.cpython-30-x86_64-linux-gnu.so': '' });
      expect(failure({ installRequires: ['marks'] })).toContain('compiled for another Python');
      expect(box.exists('dist')).toBe(false);
    },
  );
});
