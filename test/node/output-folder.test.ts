import { join } from 'node:path';
import { expect, test } from 'vitest';
import { testWith } from '../support/judges.js';
import { config, REPOSITORY, sandbox } from '../support/sandbox.js';
import { evaluate, expectSdistRebuilds, installTypeScript, link, packageJson } from './support.js';

function project(fields, files, tsconfig = {}) {
  const box = sandbox({
    'setup.config.json': config({ packages: ['src'] }),
    'package.json': packageJson({ main: 'dist/index.js', ...fields }),
    'tsconfig.json': JSON.stringify({
      include: ['src'],
      ...tsconfig,
      compilerOptions: { outDir: 'dist', ...tsconfig.compilerOptions },
    }),
    ...files,
  });
  link(box, '../app/node_modules/demo', box.path('build/lib'));
  return box;
}

const used = (box, expression) => evaluate(box, 'demo', expression, '../app');
const shipped = (box) => JSON.parse(box.read('build/lib/package.json'));

function typeErrors(box, code) {
  box.write({ '../app/use.mts': code });
  const tsc = [process.execPath, join(REPOSITORY, 'node_modules/typescript/bin/tsc')];
  const options = ['--noEmit', '--strict', '--module', 'nodenext', '--lib', 'es5'];
  return box.spawn([...tsc, ...options, 'use.mts'], { cwd: '../app' }).stdout.trim();
}

test('hand-written and ambient declarations give the types that tsc gives', () => {
  const box = project(
    { types: 'index.d.ts' },
    {
      'index.d.ts': "export { name } from './dist/core.js';",
      'env/globals.d.ts': 'declare const NAME: string;',
      'src/index.ts': "export * from './core';",
      'src/core.ts': 'export const name = () => NAME;',
    },
    { include: ['src', 'env'] },
  );
  installTypeScript(box);
  expect(box.run('build').stderr).not.toContain('TypeScript');
  expect(typeErrors(box, "import { name } from 'demo'; export const n: number = name();")).toMatch(
    /^use\.mts.*'string' is not assignable to type 'number'\.$/,
  );
});

testWith('tar', 'what `files` lists beside the output ships, and an old build does not', () => {
  const box = project(
    { files: ['dist', 'forms', '!forms/draft.txt'] },
    {
      'src/index.ts':
        "export const form = require('fs').readFileSync(__dirname + '/../forms/a.txt', 'utf8');",
      'forms/a.txt': 'form',
      'forms/draft.txt': '',
      'dist/index.js': "throw new Error('stale');",
      'dist/gone.js': '',
    },
  );
  box.run('build');
  expect(box.files('build/lib')).toEqual(['dist/index.js', 'forms/a.txt', 'package.json', 'src/index.js']);
  expect(used(box, "[m.form, require('demo/dist/index').form]")).toEqual(['form', 'form']);
  expectSdistRebuilds(box);
});

test.each(['index.cjs.js', 'demo.js'])('a `main` that a bundler names dist/%s loads', (name) => {
  const box = project(
    { main: `dist/${name}`, module: 'dist/index.esm.js', unpkg: 'dist/index.umd.js' },
    { 'src/index.ts': 'export const a = 1;' },
  );
  expect(box.run('build').stderr).toContain("'dist/index.umd.js' is a bundle");
  expect(used(box, `[m.a, require('demo/dist/${name}').a]`)).toEqual([1, 1]);
  expect(shipped(box)).toMatchObject({ main: 'src/index.js', module: 'src/index.mjs' });
});

test.each([
  ['module', { target: 'es2018' }],
  ['commonjs', {}],
])('syntax is lowered for the target, or else for engines.node (%s, %j)', (type, compilerOptions) => {
  const code = `export class Box { static all = [new Box()]; static #n = 1; static n = () => Box.#n; }
    export const size = (box?: { n: number }) => box?.n ?? 0;
    export const late = () => import('node:path');`;
  const box = project({ type, engines: { node: '>=12' } }, { 'src/index.ts': code }, { compilerOptions });
  box.run('build');
  expect(box.read('build/lib/src/index.js')).not.toMatch(/\?\.|\?\?|static \{|#n/);
  expect(used(box, '[m.size(), m.Box.name, m.Box.n(), (await m.late()).sep]')).toEqual([0, 'Box', 1, '/']);
});

test('a source that tsconfig.json excludes is compiled only if it is imported', () => {
  const files = {
    'src/index.ts': "export * from './made/used';",
    'src/made/used.ts': 'export const a = 1;',
    'src/made/unused.ts': '',
    'src/index.test.ts': '',
  };
  const box = project({ exports: './dist/index.js' }, files, { exclude: ['src/made', '**/*.test.ts'] });
  box.run('build');
  expect(box.files('build/lib')).toEqual(['package.json', 'src/index.js', 'src/made/used.js']);
});

test('a wrapper in lib/ is not taken for output, and a file that stays behind is named', () => {
  const box = project(
    { main: 'lib/index.cjs', types: 'dist/index.d.ts' },
    {
      'lib/index.cjs': "module.exports = require('../dist').default;",
      'src/index.ts': "export default () => require('path').join(__dirname, '..', 'forms');",
      'forms/a.txt': '',
    },
  );
  expect(box.run('build').stderr).toContain('src/index.ts refers to forms, which is not in the package');
  expect(used(box, 'typeof m.default')).toBe('function');
});

test("entries follow the bundler's config, and what only it or tsc would do is named", () => {
  const box = project(
    { main: 'dist/lib.js', bin: { gone: 'dist/gone.js' } },
    {
      'rollup.config.js': "({ input: 'src/main.ts', file: 'dist/lib.js', replace: { __DEV__: 0 } })",
      'tsconfig.build.json': '{ "extends": "./tsconfig.json", "compilerOptions": { "target": "es2018" } }',
      'src/index.ts': "export const a = () => [__DEV__, Level.Low, __dirname + '/forms/a.txt'];",
      'src/forms/a.txt': '',
      'src/main.ts': "export { b } from '../shared/b';",
      'src/old.js': 'export {};',
      'shared/b.ts': 'export const b = (c?: number) => c ?? 2;',
      'shared/env.d.ts': 'declare const enum Level { Low }',
    },
    { include: ['src', 'shared'], compilerOptions: { allowJs: true } },
  );
  const { stderr } = box.run('build');
  for (const name of ["'dist/gone.js'", '__DEV__', 'Level', 'src/old.js', 'src/forms/a.txt'])
    expect(stderr).toContain(name);
  expect(used(box, "[m.b(), String(m.b).includes('??')]")).toEqual([2, false]);
});

testWith('tar', "under `outDir: '.'`, an old build beside package.json gives way to its sources", () => {
  const stale = "throw new Error('stale');";
  const box = project(
    { main: 'index.js', files: ['*.js', 'util'] },
    {
      'src/index.ts': "export { a } from './util/a';",
      'src/util/a.ts': 'export const a = 1;',
      'index.js': stale,
      'util/a.js': stale,
      'extra.js': "exports.a = require('./util/a').a;",
    },
    { compilerOptions: { outDir: '.' } },
  );
  box.run('build');
  expect(used(box, "[m.a, require('demo/util/a').a, require('demo/extra').a]")).toEqual([1, 1, 1]);
  expectSdistRebuilds(box);
});

test('`createRequire` and `dirname` lead to the same files from a shallower folder', () => {
  const box = project(
    { type: 'module', main: 'dist/src/index.js', files: ['dist', 'forms'] },
    {
      'src/index.ts': `import { readdirSync } from 'node:fs';
        import { createRequire } from 'node:module';
        import path from 'node:path';
        const load = createRequire(import.meta.url);
        const top = path.dirname(path.dirname(import.meta.dirname));
        export const found = [
          load('../../package.json').name,
          createRequire(import.meta.url)('../../package.json').name,
          ...readdirSync(path.join(top, 'forms')),
        ];`,
      'forms/a.txt': '',
    },
    { compilerOptions: { rootDir: '.' } },
  );
  box.run('build');
  expect(used(box, 'm.found')).toEqual(['demo', 'demo', 'a.txt']);
});
