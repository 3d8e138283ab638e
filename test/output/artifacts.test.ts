import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { testWith } from '../support/judges.js';
import { sandbox } from '../support/sandbox.js';
import { keptTexts, project, run, shipped } from './support.js';

test('only a file whose metadata names the project is hidden or replaced', async () => {
  const box = project({ 'testdata-1.2.zip': 'mine', 'demo-1.0.tar': 'mine' });
  await run(box, '--set name=other sdist -d . --formats=zip');
  for (const version of ['1', '1.0', '1.0'])
    await run(box, `--set version=${version} sdist -d . --formats=zip,gztar`);
  expect((await shipped(box, '-d .')).filter((path) => /-\d/.test(path))).toEqual([
    'demo-1.0.tar',
    'other-1.0.zip',
    'testdata-1.2.zip',
  ]);
  await expect(run(box, 'sdist -d . --formats=tar')).rejects.toThrow('did not write');
});

test("egg_info leaves what the folder's metadata does not account for", async () => {
  const box = project({ 'src/demo.egg-info/requires.txt': 'mine', 'src/demo.egg-info/SOURCES.txt': 'mine' });
  await expect(run(box, 'egg_info')).rejects.toThrow("not demo's metadata");
  box.remove('src/demo.egg-info');
  box.write({ LICENSE: 'x', 'src/demo-1.0.dist-info/licenses/NOTES': 'mine' });
  await run(box, 'dist_info');
  box.remove('LICENSE');
  await run(box, 'dist_info');
  expect(box.files('src/demo-1.0.dist-info/licenses')).toEqual(['NOTES']);
});

test("the warning's remedy keeps artifacts from 'npm pack'", async () => {
  const box = sandbox({ 'index.js': '' });
  const warningsFor = async (files, args) => {
    box.write({ 'package.json': JSON.stringify({ name: 'demo', version: '1.0.0', files }) });
    return (await run(box, `-n ${args}`)).warnings.filter((text) => text.includes('npm pack')).join();
  };
  for (const files of [['dist'], ['dist/'], ['./dist'], ['dist/**'], ['*']])
    expect(await warningsFor(files, 'bdist_npm'), files[0]).toContain('"!dist/*.tgz"');
  for (const files of [['dist', '!dist/*.tgz'], ['dist/*.js'], ['index.js'], undefined])
    expect(await warningsFor(files, 'bdist_npm')).toBe('');
  expect(await warningsFor(['dist'], 'bdist_npm -d out')).toBe('');
});

testWith('python', 'a cut or empty artifact is replaced, and never shipped', async () => {
  const box = project();
  const names = ['demo-1.0.tar.gz', 'demo-1.0.zip', 'demo-1.0.tar', 'python3-demo_1.0-1_all.deb'];
  for (const length of [0, 300, 520]) {
    await run(box, 'sdist --formats=gztar,zip,tar bdist_deb');
    const whole = readFileSync(box.path('dist/demo-1.0.tar.gz'));
    for (const name of names) {
      const cut = readFileSync(box.path(`dist/${name}`)).subarray(
        0,
        name.endsWith('gz') ? length / 4 : length,
      );
      for (const each of [name, name.replace('1.0', '0.9')]) writeFileSync(box.path(`dist/${each}`), cut);
    }
    writeFileSync(box.path('dist/demo_2-1.0.tar.gz'), whole.subarray(0, 40));
    box.write({ 'MANIFEST.in': 'graft dist\n' });
    expect((await shipped(box)).filter((path) => path.startsWith('dist/'))).toEqual([
      'dist/demo_2-1.0.tar.gz',
    ]);
  }
  writeFileSync(box.path('dist/demo-1.0.tar.gz'), gzipSync('mine, and whole'));
  await expect(run(box, 'sdist')).rejects.toThrow('did not write');
});

test("a build moves what 'pip install .' left out of its way, without a warning", async () => {
  const box = project({ 'build/lib/demo/__init__.py': 'A = 1\n', 'build/lib/demo/b.py': 'B = 0\n' });
  await expect(run(box, 'build')).rejects.toThrow('did not write');
  mkdirSync(box.path('build/bdist.linux-x86_64'));
  expect((await run(box, 'build')).warnings).toEqual([]);
  box.write({ 'src/demo/__init__.py': 'A = 2\n' });
  expect((await run(box, 'build')).warnings).toEqual([]);
  expect(['__init__', 'b'].map((name) => box.read(`build/lib/demo/${name}.py`))).toEqual([
    'A = 2\n',
    'B = 1\n',
  ]);
  expect(keptTexts(box).sort()).toEqual(['A = 1\n', 'B = 0\n']);
});

test('--skip-build names a built file that is gone', async () => {
  const box = project();
  await run(box, 'build');
  box.remove('build/lib/demo/b.py');
  expect((await run(box, '-n bdist_wheel --skip-build')).warnings.join()).toContain(
    'build/lib/demo/b.py: removed',
  );
});

testWith('python', 'develop keeps a hand-written file at the place of the version file', async () => {
  const box = sandbox({
    'pyproject.toml':
      '[build-system]\nrequires = ["setuptools", "setuptools-scm"]\n[project]\nname = "demo"\ndynamic = ["version"]\n' +
      '[tool.setuptools_scm]\nversion_file = "src/demo/_version.py"\n',
    'src/demo/__init__.py': '',
    'src/demo/_version.py': 'def mine(): pass\n',
  });
  const develop = async (version) => {
    box.env.SETUPTOOLS_SCM_PRETEND_VERSION = version;
    const { warnings } = await run(box, `develop --prefix ${box.path('../prefix')}`);
    expect(box.read('src/demo/_version.py')).toContain(`'${version}'`);
    return warnings.filter((text) => text.includes('kept')).length;
  };
  expect([await develop('1.0'), await develop('1.1.dev2+gabcdef1')]).toEqual([1, 0]);
  expect(keptTexts(box)).toEqual(['def mine(): pass\n']);
});
