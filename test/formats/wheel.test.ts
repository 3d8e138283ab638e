import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { artifact, fromZip, SETUPTOOLS, setupPy, unpackSdist, wheelContents } from '../python/support.js';
import { current, PYTHON, testWith } from '../support/judges.js';
import { config, sandbox } from '../support/sandbox.js';

const FILES = {
  'setup.py': setupPy(`packages=['pkg'], include_package_data=True, scripts=['bin/run'], headers=['demo.h'],
    data_files=[('share/demo', ['README.md'])], entry_points={'console_scripts': ['hello = pkg:main']},
    url='https://example.org', author='The demo project',
    long_description=open('README.md').read(), long_description_content_type='text/markdown'`),
  'MANIFEST.in': 'include pkg/*.txt\n',
  'README.md': '# Demo\n',
  'pkg/__init__.py': 'def main(): print("hello")\n',
  'pkg/größe, 1.txt': 'data',
  'bin/run': '#!/usr/bin/env python3\nprint("ran")\n',
  'demo.h': '',
};
const MODULE = { 'setup.config.json': config({ modules: ['demo'] }), 'demo.py': '' };

testWith(
  [...SETUPTOOLS, 'python:venv', 'unzip'],
  'pip installs and uninstalls the wheel and the sdist',
  () => {
    const box = sandbox(FILES);
    box.expectTrueDryRun('sdist bdist_wheel');
    expect(wheelContents(box).slice(0, 3)).toEqual([
      'demo-1.0.data/data/share/demo/README.md',
      'demo-1.0.data/headers/demo.h',
      'demo-1.0.data/scripts/run',
    ]);
    const pip = [box.venv(), '-m', 'pip'];
    const before = box.files('../venv');
    for (const suffix of ['.whl', '.tar.gz']) {
      box.tool([
        ...pip,
        'install',
        '--no-build-isolation',
        '--use-pep517',
        '--no-cache-dir',
        artifact(box, suffix),
      ]);
      expect(['hello', 'run'].map((name) => box.tool([box.path('../venv/bin', name)]))).toEqual([
        'hello\n',
        'ran\n',
      ]);
      box.tool([...pip, 'uninstall', '-y', 'demo']);
      expect(box.files('../venv')).toEqual(before);
    }
  },
);

testWith(
  ['current', 'python', 'unzip'],
  'twine check --strict passes both, without and with a licence file',
  () => {
    const box = sandbox(FILES);
    for (const version of ['2.1', '2.4']) {
      box.run('sdist bdist_wheel');
      expect(fromZip(box, artifact(box, '.whl'), '*/METADATA')).toContain(`Metadata-Version: ${version}\n`);
      const report = box.tool([
        current('twine'),
        'check',
        '--strict',
        artifact(box, '.whl'),
        artifact(box, '.tar.gz'),
      ]);
      expect(report.match(/PASSED/g)).toHaveLength(2);
      box.write({ LICENSE: 'Free' });
    }
  },
);

testWith('python:wheel', 'RECORD is right and no entry has a data descriptor, a large file included', () => {
  const box = sandbox(FILES, { 'pkg/large.txt': Buffer.alloc(9 << 20, 'tide') });
  box.run('bdist_wheel');
  const wheel = artifact(box, '.whl');
  box.tool([PYTHON, '-m', 'wheel', 'unpack', '-d', '../out', wheel]);
  const flags =
    'import sys, zipfile; print({each.flag_bits & 8 for each in zipfile.ZipFile(sys.argv[1]).infolist()})';
  expect(box.tool([PYTHON, '-c', flags, wheel])).toBe('{0}\n');
});

testWith('python', 'the wheel and the sdist are the same when built from the sdist', () => {
  const box = sandbox(FILES);
  box.run('sdist bdist_wheel');
  const folder = unpackSdist(box);
  box.run(['-C', folder, 'sdist', 'bdist_wheel']);
  for (const suffix of ['.whl', '.tar.gz'])
    expect(
      readFileSync(artifact(box, suffix, `${folder}/dist`)).equals(readFileSync(artifact(box, suffix))),
      suffix,
    ).toBe(true);
});

for (const [args, path, field] of [
  ['bdist_wheel --python-tag py39', 'dist/demo-1.0-py39-none-any.whl', 'Tag: py39-none-any'],
  ['bdist_wheel --universal', 'dist/demo-1.0-py2.py3-none-any.whl', 'Tag: py2-none-any\nTag: py3-none-any'],
  ['bdist_wheel --plat-name win-amd64', 'dist/demo-1.0-py3-none-win_amd64.whl', 'Tag: py3-none-win_amd64'],
  ['bdist_wheel --build-number 7a', 'dist/demo-1.0-7a-py3-none-any.whl', 'Build: 7a'],
  ['bdist --formats=wheel --dist-dir out', 'out/demo-1.0-py3-none-any.whl', 'Root-Is-Purelib: true'],
]) {
  testWith('unzip', args, () => {
    const box = sandbox(MODULE);
    box.run(args);
    expect(fromZip(box, path, '*/WHEEL')).toContain(field);
  });
}

testWith(['python', 'unzip'], '--skip-build ships the earlier build', () => {
  const box = sandbox(MODULE, { 'demo.py': 'old' });
  box.run('build');
  box.write({ 'demo.py': 'new' }).run('bdist_wheel --skip-build -d out bdist_egg --skip-build -d out');
  for (const suffix of ['.whl', '.egg'])
    expect(fromZip(box, artifact(box, suffix, 'out'), 'demo.py')).toBe('old');
});

test('a bad tag and a Node project are refused', () => {
  expect(sandbox(MODULE).fails('bdist_wheel --build-number x', 2)).toContain("can't stand in a wheel's name");
  const node = sandbox({ 'package.json': '{ "name": "demo", "version": "1.0.0" }' });
  for (const command of ['bdist_wheel', 'bdist_egg']) expect(node.fails(command)).toContain('bdist_npm');
});
