import { expect, test } from 'vitest';
import { sandbox } from '../support/sandbox.js';
import { project, run, shipped } from './support.js';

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
