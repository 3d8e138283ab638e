import { expect, test } from 'vitest';
import { lastWords, withoutSecrets } from '../../src/host/download.js';
import { pinsFor } from '../../src/python/dependencies/locked.js';
import { readPylock, readRequirements } from '../../src/python/dependencies/pins.js';
import { platformMarkers } from '../../src/python/metadata/platform-markers.js';
import { sandbox } from '../support/sandbox.js';

test('a requirements file gives pins, index options and the files that it includes', () => {
  const box = sandbox({ 'more.txt': 'b[x]==2 ; os_name == "nt" --hash=sha256:cc\n' });
  const text =
    '# made\r\n-i https://example.org/simple\r\n-e .\r\na==1.0 \\\r\n  --hash=sha256:aa \\\r\n  --hash sha256:bb\r\n  # via app\r\n-r more.txt\r\n';
  const lock = readRequirements(text, 'r.txt', box.root);
  expect(lock.options).toEqual(['-i https://example.org/simple']);
  expect(lock.pins).toMatchObject([
    { name: 'a', version: '1.0', hashes: ['sha256:aa', 'sha256:bb'], place: { line: 4 } },
    { name: 'b', version: '2', hashes: ['sha256:cc'] },
  ]);
  expect(pinsFor(lock, platformMarkers('linux-x86_64', '3.11'), [])).toHaveLength(1);
  for (const [line, problem] of [
    ['a>=1', 'no exact version'],
    ['-r gone.txt', 'is missing'],
    ['--target x', 'no place'],
    ['?', "can't be read"],
  ])
    expect(() => readRequirements(`\n${line}`, 'r.txt', box.root)).toThrow(
      new RegExp(`^r.txt:2: .*${problem}`),
    );
});

test('a pylock.toml gives the packages of the chosen extras, and none of a development group', async () => {
  const entry = (name, marker) =>
    `[[packages]]\nname = "${name}"\nmarker = '${marker}'\nwheels = [{path = "w/${name}-1.0-py3-none-any.whl", hashes = {sha256 = "aa"}}]\n`;
  const text = `lock-version = "1.0"\nrequires-python = ">=3.11"\n${entry('a', '"web" in extras')}${entry('b', '"dev" in dependency_groups')}`;
  const lock = { ...(await readPylock(text, 'pylock.toml', '/top')), shown: 'pylock.toml' };
  const on = (version, extras) => pinsFor(lock, platformMarkers('linux-x86_64', version), extras);
  expect(on('3.11', [])).toEqual([]);
  expect(on('3.11', ['web'])).toMatchObject([
    { name: 'a', version: '1.0', links: ['file:///top/w/a-1.0-py3-none-any.whl'] },
  ]);
  expect(() => on('3.9', [])).toThrow('it is not made for Python 3.9');
  await expect(readPylock('lock-version = "2.0"', 'pylock.toml', '/')).rejects.toThrow('is not 1.x');
});

test("a tool's complaint keeps the package's name, and no credential", () => {
  const stderr =
    'GET https://me:pw@host/TOKEN/a-1.0.tgz?key=K failed\nAn authorization header was used: Bearer ab[hidden]\n//host/:_authToken=ab\nno google_auth';
  expect(lastWords({ stdout: '', stderr })).toBe(
    '\n  GET https://host/.../a-1.0.tgz failed\n  no google_auth',
  );
});

test('a token goes also from a bare path, and from what a server repeats', () => {
  const stderr = `exceeded with url: /TOKEN/a-1.0.tar.gz?key=K (Caused)\nbroken by 'Timeout("x")': /TOKEN/simple/a/`;
  expect(lastWords({ stdout: '', stderr })).toBe(
    `\n  exceeded with url: /.../a-1.0.tar.gz (Caused)\n  broken by 'Timeout("x")': /.../`,
  );
  const settings = {
    '//host/:_authToken': 'npm-token',
    PIP_INDEX_URL: 'https://me:s3cret@host',
    HOME: '/home/me',
  };
  expect(withoutSecrets(`npm-token s3cret ${btoa('me:s3cret')} /home/me`, settings)).toBe(
    '**** **** **** /home/me',
  );
});
