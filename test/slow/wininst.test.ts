import * as fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { MINGW } from '../formats/stand-in-python.js';
import { testWith } from '../support/judges.js';
import { config, sandbox } from '../support/sandbox.js';

const packed = ({ actions }) => actions.filter(({ action }) => action === 'pack').map(({ path }) => path);
const machineOf = (program) => program.readUInt16LE(program.readUInt32LE(0x3c) + 4);
const ELF = fs.readFileSync('/bin/sh');

/** A bitmap of one pixel. */
function bitmap(shade) {
  const file = Buffer.alloc(58, 0).fill(shade, 54, 57);
  file.write('BM');
  for (const [at, value] of [
    [2, 58],
    [10, 54],
    [14, 40],
    [18, 1],
    [22, 1],
    [26, 0x180001],
  ])
    file.writeUInt32LE(value, at);
  return file;
}

function nodePackage(keys, files = {}) {
  return sandbox({
    'package.json': JSON.stringify({ name: 'demo', version: '1.0.0', ...keys }),
    'index.js': '',
    ...files,
  });
}

describe('bdist_wininst', () => {
  testWith('makensis', 'lays a Python project out by the Windows scheme, with a true dry run', () => {
    const box = sandbox('python-tides');
    expect(packed(box.expectTrueDryRun('bdist_wininst'))).toEqual(
      expect.arrayContaining([
        'Include/tidewatch/tides.h',
        'Lib/site-packages/tidewatch-1.0.0.dist-info/RECORD',
        'Lib/site-packages/tidewatch/data/ports/dover.csv',
        'Scripts/tides.cmd',
        'Scripts/tidewatch-script.py',
        'Scripts/tidewatch.cmd',
        'share/man/man1/tides.1',
      ]),
    );
    expect(box.files('dist')).toEqual(['tidewatch-1.0.0.win-amd64.exe']);
  });

  testWith('makensis', 'gives the same bytes in another folder, time zone and locale', () => {
    const [first, second] = [{}, { TZ: 'Asia/Tokyo', LC_ALL: 'C' }].map((env, index) => {
      const box = nodePackage({ description: 'größe' }, { '日本語.js': '' });
      fs.utimesSync(box.path('index.js'), index, index);
      box.run('bdist --formats=wininst', { env });
      return fs.readFileSync(box.path('dist/demo-1.0.0.win-amd64.exe'));
    });
    expect(first.equals(second)).toBe(true);
  });

  testWith('makensis', 'follows --plat-name, --target-version, --dist-dir and --skip-build', () => {
    const box = sandbox('python-tides');
    box.run('build');
    box.write({ 'src/tidewatch/later.py': '' });
    const result = box.json(
      'bdist_wininst --plat-name=win32 --target-version=3.9 --dist-dir=out --skip-build',
    );
    expect(packed(result).join()).not.toContain('later.py');
    expect(machineOf(fs.readFileSync(box.path('out/tidewatch-1.0.0.win32-py3.9.exe')))).toBe(0x14c);
  });

  testWith('makensis', 'holds the bitmap, and takes a licence that is not UTF-8', () => {
    const box = nodePackage({}, { '../dark.bmp': bitmap(0), '../light.bmp': bitmap(255), LICENSE: 'One' });
    const built = (...args) => {
      box.run(['bdist_wininst', ...args]);
      return fs.readFileSync(box.path('dist/demo-1.0.0.win-amd64.exe')).toString('base64');
    };
    expect(built('--bitmap=../dark.bmp') === built('--bitmap=../light.bmp')).toBe(false);
    box.write({ LICENSE: Buffer.from('\xa9 Latin-1', 'latin1') });
    expect(packed(box.json('bdist_wininst'))).toContain('node_modules/demo/LICENSE');
  });

  testWith('makensis', "runs nothing in users' text", () => {
    const text = '"\n!system "touch $%HOME%/ran"\n!error stop\\\n/*';
    const box = sandbox({
      'setup.config.json': config({ modules: ['a'], author: 'a" $\\" \\' }),
      'a.js': '',
    });
    box.run(['bdist_wininst', `--title=${text}`]);
    expect(box.files(box.home)).toEqual([]);
    expect(box.files('dist')).toEqual(['demo-1.0.win-amd64.exe']);
  });

  test('names a missing makensis before any command of the chain runs', () => {
    const box = sandbox('node-greeter');
    for (const args of ['sdist bdist_wininst', '--dry-run bdist --formats=wininst'])
      expect(box.fails(args, 1, { env: { PATH: box.temp } })).toMatch(/'makensis' was not found[\s\S]*nsis/);
    expect(box.exists('dist')).toBe(false);
  });

  testWith('makensis', 'rejects bad options, and writes nothing', () => {
    const box = sandbox('python-tides', { 'setup.cfg': '[options]\npython_requires = >=3.9\n' });
    for (const [option, message] of [
      ['--plat-name=linux-x86_64', 'win-amd64'],
      ['--target-version=three', 'like 3.11'],
      ['--target-version=3.8', 'needs Python >=3.9'],
      ['--bitmap=README.md', 'not a Windows bitmap'],
      ['--bitmap=absent.bmp', 'does not exist'],
      ['--install-script=absent.py', 'neither one of the scripts nor a file'],
    ])
      expect(box.fails(['bdist_wininst', option], 2)).toContain(message);
    expect(box.exists('dist')).toBe(false);
  });

  testWith('makensis', 'refuses names that Windows cannot hold', () => {
    const names = ['a"b.js', 'aux.js', 'Index.js', 'dot./a.js', 'new\nline.js'];
    const box = sandbox({
      'setup.config.json': config({ packages: ['lib'] }),
      ...Object.fromEntries([...names, 'index.js'].map((name) => [`lib/${name}`, ''])),
    });
    const message = box.fails('bdist_wininst');
    for (const name of names) expect(message).toContain(JSON.stringify(name).slice(1, -1));
  });

  testWith('makensis', 'warns of a data file outside the install', () => {
    const box = sandbox({
      'setup.config.json': config({ dataFiles: { '/etc': ['a.conf'], share: ['a.conf'] } }),
      'a.conf': '',
    });
    const { stdout, stderr } = box.run('--dry-run bdist_wininst');
    expect(stderr).toContain('/etc/a.conf lies outside');
    expect(stdout).toContain('share/a.conf');
  });

  testWith('makensis', 'refuses extensions for another platform, in a dry run too', () => {
    for (const fixture of ['node-addon', 'python-native'])
      expect(sandbox(fixture).fails('--dry-run bdist_wininst')).toContain(
        'build --plat-name=win-amd64 bdist_wininst',
      );
    const box = nodePackage(
      { dependencies: { fast: '1' } },
      { 'node_modules/fast/package.json': '{}', 'node_modules/fast/linux.node': ELF },
    );
    expect(box.fails('bdist_wininst')).toMatch(
      /another platform than win-amd64: .*fast\/linux.node \(linux-/,
    );
  });

  testWith(['makensis', MINGW], 'takes an addon that was compiled for Windows', () => {
    const result = sandbox('node-addon').expectTrueDryRun('build --plat-name=win-amd64 bdist_wininst');
    expect(packed(result)).toContain('node_modules/adder/adder.node');
  });

  testWith(
    'makensis',
    "carries the production dependencies, and of a package's platforms the right one",
    () => {
      const part = (os) => ({
        [`node_modules/part-${os}/package.json`]: JSON.stringify({ name: `part-${os}`, os: [os] }),
      });
      const box = nodePackage({ dependencies: { whole: '1' }, devDependencies: { spare: '1' } });
      expect(box.fails('bdist_wininst')).toContain('npm install');
      box.write({
        'node_modules/whole/package.json':
          '{ "optionalDependencies": { "part-linux": "1", "part-win32": "1" } }',
        'node_modules/spare/package.json': '{}',
        ...part('linux'),
      });
      expect(box.fails('bdist_wininst')).toContain('--os=win32 --cpu=x64');
      box.write(part('win32'));
      expect(packed(box.json('bdist_wininst')).filter((path) => path.includes('demo/node_modules'))).toEqual([
        'node_modules/demo/node_modules/part-win32/package.json',
        'node_modules/demo/node_modules/whole/package.json',
      ]);
    },
  );
});
