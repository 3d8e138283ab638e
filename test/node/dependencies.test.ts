import { join } from 'node:path';
import { expect, test } from 'vitest';
import { productionDependencies } from '../../src/node/install/dependencies.js';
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

function layOut(box, folder, dependencies, packageJson = {}) {
  const files = productionDependencies({ root: box.path(folder), name: 'app', dependencies, packageJson });
  for (const { path, content } of files) box.write({ [join(box.temp, path)]: content.bytes() });
  return files.paths();
}

test("pnpm's links become a plain node_modules in which each package gets its own versions", () => {
  const store = (name, version) => `node_modules/.pnpm/${name}@${version}/node_modules`;
  const box = sandbox({
    ...installed(`${store('a', 1)}/a`, 'a1', ['c']),
    ...installed(`${store('c', 1)}/c`, 'c1'),
    ...installed(`${store('c', 2)}/c`, 'c2'),
    ...installed('node_modules/dev', 'dev'),
  });
  link(box, 'node_modules/a', box.path(store('a', 1), 'a'));
  link(box, 'node_modules/c', box.path(store('c', 2), 'c'));
  link(box, `${store('a', 1)}/c`, box.path(store('c', 1), 'c'));
  expect(layOut(box, '.', { a: '1', c: '2' }).join()).not.toMatch(/dev|pnpm/);
  expect(evaluate(box, 'a', '[m.default, require("c")]', box.temp)).toEqual([['a1', ['c1']], ['c2']]);
});

test('a workspace member gets hoisted packages, and of its siblings what they would publish', () => {
  const box = sandbox({
    ...installed('packages/lib', 'lib', ['b']),
    ...installed('node_modules/b', 'b'),
    'packages/lib/.npmignore': 'notes',
    'packages/lib/notes': '',
    'packages/app/package.json': packageJson(),
  });
  link(box, 'node_modules/lib', '../packages/lib');
  expect(layOut(box, 'packages/app', { lib: '*' })).not.toContain('node_modules/lib/notes');
  expect(evaluate(box, 'lib', 'm.default', box.temp)).toEqual(['lib', ['b']]);
});

test('a missing dependency is an error unless it is optional', () => {
  const box = sandbox(installed('node_modules/a', 'a', ['gone']));
  expect(() => layOut(box, '.', { a: '1' })).toThrow("'gone', which a depends on, is not installed");
  expect(layOut(box, '.', {}, { optionalDependencies: { gone: '1' } })).toEqual([]);
});
