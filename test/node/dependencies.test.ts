import { join } from 'node:path';
import { expect, test } from 'vitest';
import { collectNode, titles } from '../support/dependencies.js';
import { sandbox } from '../support/sandbox.js';
import { evaluate, link, packageJson } from './support.js';

/** A package whose value is its version, followed by those of its dependencies. */
function installed(folder, version, needs = []) {
  const dependencies = Object.fromEntries(needs.map((name) => [name, '*']));
  return {
    [`${folder}/package.json`]: packageJson({ name: folder.split('/').at(-1), version, dependencies }),
    [`${folder}/index.js`]: `module.exports = ['${version}', ${needs.map((name) => `require('${name}')`)}];`,
  };
}

async function layOut(box, folder, dependencies, more = {}) {
  const found = await collectNode(box, { dependencies, ...more }, { folder: box.path(folder) });
  const entries = found.flatMap(({ files }) => [...files]);
  for (const { path, content } of entries) box.write({ [join(box.temp, path)]: content.bytes() });
  return entries.map(({ path }) => path);
}

test("pnpm's links become a plain node_modules in which each package gets its own versions", async () => {
  const store = (name, version) => `node_modules/.pnpm/${name}@${version}/node_modules`;
  const box = sandbox({
    ...installed(`${store('a', 1)}/a`, '1.0.1', ['c']),
    ...installed(`${store('c', 1)}/c`, '1.0.0'),
    ...installed(`${store('c', 2)}/c`, '2.0.0'),
    ...installed('node_modules/dev', 'dev'),
  });
  link(box, 'node_modules/a', box.path(store('a', 1), 'a'));
  link(box, 'node_modules/c', box.path(store('c', 2), 'c'));
  link(box, `${store('a', 1)}/c`, box.path(store('c', 1), 'c'));
  expect((await layOut(box, '.', { a: '1', c: '2' })).join()).not.toMatch(/dev|pnpm/);
  expect(evaluate(box, 'a', '[m.default, require("c")]', box.temp)).toEqual([
    ['1.0.1', ['1.0.0']],
    ['2.0.0'],
  ]);
});

test('a workspace member gets hoisted packages, and of its siblings what they would publish', async () => {
  const box = sandbox({
    ...installed('packages/lib', '3.0.0', ['b']),
    ...installed('node_modules/b', '4.0.0'),
    'packages/lib/.npmignore': 'notes',
    'packages/lib/notes': '',
    'packages/app/package.json': packageJson(),
  });
  link(box, 'node_modules/lib', '../packages/lib');
  expect(await layOut(box, 'packages/app', { lib: '*' })).not.toContain('node_modules/lib/notes');
  expect(evaluate(box, 'lib', 'm.default', box.temp)).toEqual(['3.0.0', ['4.0.0']]);
});

test('a missing dependency is an error unless it is optional', async () => {
  const box = sandbox(installed('node_modules/a', '1.0.0', ['gone']));
  await expect(layOut(box, '.', { a: '1' })).rejects.toThrow("'gone', which a depends on, is not installed");
  expect(await layOut(box, '.', {}, { optionalDependencies: { gone: '1' } })).toEqual([]);
});

test('a version outside its range is refused by name, unless the project overrides it', async () => {
  const box = sandbox(installed('node_modules/a', '1.0.0'));
  for (const spec of ['^2.0.0', 'npm:other@^2.0.0', 'workspace:^2.0.0'])
    await expect(layOut(box, '.', { a: spec })).rejects.toThrow(/'a'.* 1\.0\.0, outside its range/);
  for (const fields of [
    { overrides: { b: { a: '1' } } },
    { resolutions: { '**/a': '1' } },
    { pnpm: { overrides: { 'b@1>a@>1': '1' } } },
  ]) {
    box.write({ 'package.json': packageJson(fields) });
    expect(await layOut(box, '.', { a: '^2.0.0' })).toContain('node_modules/a/index.js');
  }
});

test('an optional peer is carried only if production needs it anyway', async () => {
  const peer = { peerDependencies: { ts: '*' }, peerDependenciesMeta: { ts: { optional: true } } };
  const box = sandbox({
    'node_modules/a/package.json': packageJson({ name: 'a', license: 'MIT', ...peer }),
    'node_modules/a/LICENSE.md': 'Terms',
    'node_modules/a/build/config.gypi': '{"registry": "secret"}',
    ...installed('node_modules/ts', '5.0.0'),
  });
  const [only, ...rest] = await collectNode(box, { dependencies: { a: '1' }, devDependencies: { ts: '5' } });
  expect(rest).toEqual([]);
  expect(only).toMatchObject({ name: 'a', license: 'MIT', licenseFiles: ['node_modules/a/LICENSE.md'] });
  expect(only.files.paths()).toEqual(['node_modules/a/LICENSE.md', 'node_modules/a/package.json']);
  expect(titles(await collectNode(box, { dependencies: { a: '1', ts: '5' } }))).toEqual([
    'a 1.0.0',
    'ts 5.0.0',
  ]);
});

function command(folder, name, version) {
  return {
    [`${folder}/package.json`]: packageJson({
      name,
      bin: { [name]: 'cli.js' },
      dependencies: { c: version },
    }),
    [`${folder}/cli.js`]: "#!/usr/bin/env node\nconsole.log(require('c'));",
    [`${folder}/node_modules/c/package.json`]: packageJson({ name: 'c', version, bin: 'index.js' }),
    [`${folder}/node_modules/c/index.js`]: `module.exports = '${version}';`,
  };
}

test('an install carries what is at hand, so two commands in one prefix have their own versions', () => {
  const box = sandbox({ ...command('one', 'one', '1.0.0'), ...command('two', 'two', '2.0.0') });
  box.expectTrueDryRun('install one two --prefix out');
  expect(['one', 'two'].map((name) => box.tool([box.path('out/bin', name)]))).toEqual(['1.0.0\n', '2.0.0\n']);
  expect(box.read('out/lib/node_modules/one/node_modules/.bin/c')).toContain('1.0.0');
  box.run('uninstall one two --prefix out --runtime node');
  expect(box.files('out')).toEqual([]);
  expect(box.run('install one --prefix out --no-deps').stderr).toContain('unmet dependencies: c@1.0.0');
  expect(box.exists('out/lib/node_modules/one/node_modules')).toBe(false);
  expect(box.fails('install one --prefix out --no-deps --with-deps', 2)).toContain(
    '--no-deps contradicts it',
  );
});

test('a sibling that was never built is built, or refused by name', () => {
  const box = sandbox({
    'package.json': packageJson({ private: true, workspaces: ['app', 'c'] }),
    ...command('app', 'app', '1.0.0'),
    'c/package.json': packageJson({ name: 'c', main: 'dist/index.js' }),
  });
  box.remove('app/node_modules');
  expect(box.fails('-C app install --prefix ../out')).toMatch(/the dependency 'c' is not built/);
  box.write({
    'c/src/index.ts': "const word: string = 'built';\nexport = word;\n",
    'c/setup.config.json': JSON.stringify({ packages: ['src'] }),
  });
  box.run('-C app install --prefix ../out');
  expect(box.tool([box.path('out/bin/app')])).toBe('built\n');
});
