import { expect } from 'vitest';
import { Samples } from '../python/metadata-samples.js';
import { testWith } from '../support/judges.js';
import { sandbox } from '../support/sandbox.js';

const samples = new Samples(12);
const generated = () =>
  samples.damaged(
    samples.pick('', '', 'v', '=') +
      [1, 2, 3].map(samples.number).join('.') +
      samples.maybe(2, () => samples.word('-rc.1 -01 beta -0.a_b .4')) +
      samples.maybe(3, () => samples.word('+build.007 +12e4567')),
  );
const VERSIONS = [
  ...[
    '1.2.3-01',
    '2026.01.05',
    '1.2.3beta',
    'v1.2.3',
    ' 1.2.3 ',
    '1.2.3.4',
    'latest',
    '../../1\\2',
    '%VERSION%',
  ],
  // A short version is completed, as the other test shows.
  ...Array.from({ length: 20 }, generated).filter((version) => version.split('.').length > 2),
];

testWith(['npm', 'tar'], 'a version that npm packs gives the same file name and package.json', () => {
  const folders = VERSIONS.map((_, index) => `p${index}`);
  const manifests = folders.map((name, index) => [
    `${name}/package.json`,
    JSON.stringify({ name, version: VERSIONS[index] }),
  ]);
  const box = sandbox(Object.fromEntries(manifests), { 'theirs/.keep': '' });
  box.tool(['npm', 'pack', '--pack-destination', 'theirs', ...folders.map((name) => `./${name}`)]);
  for (const name of folders) box.run(['-C', name, 'bdist_npm', '--dist-dir', box.path('ours')]);
  const packed = (folder) =>
    box
      .files(folder)
      .filter((file) => file.endsWith('.tgz'))
      .map((file) => [
        file,
        box.tool(['tar', '--force-local', '-xOf', `${folder}/${file}`, 'package/package.json']),
      ]);
  expect(packed('theirs')).toHaveLength(VERSIONS.length);
  expect(packed('ours')).toEqual(packed('theirs'));
});

testWith('tar', 'a short version is completed, and one that no registry or deb takes is named there', () => {
  const box = sandbox({ 'package.json': '{ "name": "demo", "version": "1.2" }' });
  box.run('bdist_npm');
  expect(box.tool(['tar', '-xOf', 'dist/demo-1.2.0.tgz', 'package/package.json'])).toContain('"1.2.0"');
  box.write({ 'package.json': '{ "name": "demo", "version": "next one" }' });
  expect(box.fails('bdist_deb')).toContain("'next one' can't be the version of a Linux package");
  box.run('bdist_npm');
  const { status, stdout, stderr } = box.attempt(['check', 'dist/demo-next one.tgz']);
  expect([status, stdout + stderr]).toEqual([
    1,
    expect.stringContaining("'next one' is not a semver version"),
  ]);
});
