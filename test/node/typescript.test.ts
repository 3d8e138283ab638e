import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { testWith } from '../support/judges.js';
import { config, REPOSITORY, sandbox } from '../support/sandbox.js';
import { evaluate, expectSdistRebuilds, installTypeScript, npmInstall, packageJson } from './support.js';

function project(fields, files, keys = { packages: ['src'] }) {
  return sandbox({ 'setup.config.json': config(keys), 'package.json': packageJson(fields), ...files });
}

const tsconfig = (compilerOptions, more = {}) => JSON.stringify({ compilerOptions, ...more });

/** Builds, then evaluates an expression over the package as `require` or `import` gives it. */
function built(box, expression, file = 'src/index.js') {
  box.run('build');
  const loaded = JSON.parse(box.read('build/lib/package.json')).type === 'module' ? 'm' : 'm.default';
  return evaluate(box, box.path('build/lib', file), `await (async (m) => (${expression}))(${loaded})`);
}

describe.each(['module', 'commonjs'])('in a package of type %s', (type) => {
  test('types that are re-exported like values vanish', () => {
    const box = project(
      { type },
      {
        'src/index.ts': `export { Shape, area, Deep as Renamed } from './barrel';
        import { Only, Circle } from './shapes.js';
        export { Only, Circle };
        export { Ambient } from './ambient';
        export * from './ambient';
        export { Loud } from './loud';
        export { Readable, ReadableOptions } from 'node:stream';`,
        'src/barrel/index.ts':
          "export * from '../shapes'; export { Only as Deep } from '../shapes'; export * from '..';",
        'src/shapes.ts':
          'export interface Shape {} export type Only = 1; export class Circle {} export const area = 2;',
        'src/ambient.d.ts': 'export interface Ambient {}',
        'src/loud.ts': "export type Loud = 1; throw new Error('tsc would not load this');",
      },
    );
    expect(built(box, 'Object.keys(m).filter((key) => m[key]).sort()')).toEqual([
      'Circle',
      'Readable',
      'area',
    ]);
  });

  test('aliases, #imports and JSON resolve, and text that looks like an import stays', () => {
    const box = project(
      { type, imports: { '#own/*': './dist/own/*.js' } },
      {
        'tsconfig.json':
          '{ // a comment\n "extends": "./config/base", "compilerOptions": { "outDir": "dist", }, }',
        'config/base.json': tsconfig({ baseUrl: '../src', paths: { '@/*': ['absent/*', 'deep/*'] } }),
        'src/index.ts': `import { a } from '@/a'; import { b } from 'deep/b.ts'; import { c } from '#own/c';
        import data, { n } from './data.json'; import { version } from '../package.json';
        export { n as passed } from './data.json';
        export const text = \`\nimport { a } from "./deep/a";\`;
        const name = 'a';
        export const all = async () => [a, b, c, data.n, n, version, (await import('@/b')).default,
          (await import('./data.json')).default.n, (await import(\`./deep/\${name}.js\`)).a];`,
        'src/deep/a.ts': "export const a = 'a';",
        'src/deep/b.ts': "export const b = 'b'; export default 'late';",
        'src/own/c.ts': "export const c = 'c';",
        'src/data.json': '{"n": 1}',
      },
    );
    expect(built(box, '[await m.all(), m.passed, m.text]')).toEqual([
      ['a', 'b', 'c', 1, 1, '1.0.0', 'late', 1, 'a'],
      1,
      '\nimport { a } from "./deep/a";',
    ]);
  });

  test('decorators, enums, import-equals and class names behave as under tsc', () => {
    const box = project(
      { type },
      {
        'tsconfig.json': tsconfig({ experimentalDecorators: true, target: 'es2020' }),
        'src/index.ts': `import path = require('node:path');
        import { Level } from './level';
        const seen: string[] = [];
        const mark = (_: unknown, key: string) => { seen.push(key); };
        class Box { @mark size?: number; constructor(public level = Level.High) {} }
        class Node { static make() { return new Node(); } }
        export const all = [seen, { ...new Box() }, Node.name, path.posix.sep];`,
        'src/level.ts': 'export const enum Level { Low, High }',
      },
    );
    expect(built(box, 'm.all')).toEqual([['size'], { level: 1 }, 'Node', '/']);
  });

  test('a static field may reach its own class through a cycle of imports', () => {
    const box = project(
      { type },
      {
        'tsconfig.json': tsconfig({ target: 'es2018' }),
        'src/index.ts': `import { Item } from './item';
        export class Registry { static items: unknown[] = []; static first = new Item(); }`,
        'src/item.ts':
          "import { Registry } from '.'; export class Item { constructor() { Registry.items.push(this); } }",
      },
    );
    expect(built(box, 'm.Registry.items.length')).toBe(1);
  });

  testWith(
    ['npm', 'tar'],
    'dual exports get a build of each kind, and the sdist installs and rebuilds',
    () => {
      const dual = (name) => ({
        import: { types: `./dist/esm/${name}.d.ts`, default: `./dist/esm/${name}.js` },
        require: { types: `./dist/cjs/${name}.d.ts`, default: `./dist/cjs/${name}.js` },
      });
      const box = project(
        {
          type,
          exports: { '.': dual('index'), './parts/*': dual('parts/*') },
          scripts: { prepare: 'absent-tool' },
          devDependencies: { 'absent-tool': '1' },
        },
        {
          'src/index.ts': "import { a } from './parts/a.js'; export default () => a;",
          'src/parts/a.ts': 'export const a = 1;',
          'dist/cjs/index.js': "throw new Error('stale');",
        },
      );
      installTypeScript(box);
      expectSdistRebuilds(box);
      const app = npmInstall(box, 'dist/demo-1.0.tar.gz');
      const probe =
        "[m.default(), require('demo').default(), require('demo/parts/a').a, require('demo')[Symbol.toStringTag] ?? 'plain']";
      expect(evaluate(box, 'demo', probe, app)).toEqual([1, 1, 1, 'plain']);
      const { exports } = JSON.parse(box.read(join(app, 'node_modules/demo/package.json')));
      for (const { types } of Object.values(exports['.']))
        expect(box.read(join(app, 'node_modules/demo', types))).toContain('export default');
    },
  );
});

test('`export =` and a called namespace import work without esModuleInterop', () => {
  const box = project(
    {},
    {
      'tsconfig.json': tsconfig({ module: 'commonjs' }),
      'src/index.ts': "import * as twice from './twice'; export = { four: twice(2) };",
      'src/twice.ts': 'export = (n: number) => 2 * n;',
    },
  );
  expect(built(box, 'm')).toEqual({ four: 4 });
});

test('decorator metadata comes from the installed TypeScript, and its lack is named', () => {
  const box = project(
    {},
    {
      'tsconfig.json': tsconfig({
        experimentalDecorators: true,
        emitDecoratorMetadata: true,
        target: 'es2021',
      }),
      'src/index.ts': `import { Engine } from './engine';
      export const seen: string[] = [];
      (Reflect as any).metadata = (_: string, types: Function[]) => () => { seen.push(types[0]!.name); };
      @((_: unknown) => {}) export class Car { constructor(_: Engine) {} }`,
      'src/engine.ts': 'export class Engine {}',
    },
  );
  expect(box.run('build').stderr).toContain('emitDecoratorMetadata needs TypeScript');
  installTypeScript(box);
  expect(built(box, 'm.seen')).toEqual(['Engine']);
});

testWith('tar', 'declarations follow packageDir and aliases, and a consumer type-checks against them', () => {
  const box = project(
    { type: 'module', main: 'out/index.js', types: 'out/index.d.ts' },
    {
      'tsconfig.json': tsconfig(
        { rootDir: 'code', outDir: 'out', paths: { '~/*': ['./code/*'] } },
        { extends: 'shared' },
      ),
      'node_modules/shared/tsconfig.json': tsconfig({ strict: true, useDefineForClassFields: false }),
      'code/index.ts': "export { Point } from '~/point';",
      'code/point.ts': 'export class Point { x?: number; y = 1; }',
    },
    { packages: [''], packageDir: { '': 'code' } },
  );
  installTypeScript(box);
  expect(box.run(['install', '--prefix', box.home]).stderr).not.toContain('TypeScript');
  const cwd = join(box.home, 'lib');
  box.write({
    [join(cwd, 'use.mts')]: "import { Point } from 'demo'; export const y: string = new Point().y;",
  });
  const tsc = [process.execPath, join(REPOSITORY, 'node_modules/typescript/bin/tsc')];
  const { stdout } = box.spawn([...tsc, '--noEmit', '--module', 'nodenext', 'use.mts'], { cwd });
  expect(stdout.trim()).toMatch(/^use\.mts.*'number' is not assignable to type 'string'\.$/);
  expectSdistRebuilds(box);
});

testWith('tar', "a command's wrapper and an install script ship, and find the built code", () => {
  const box = project(
    { bin: { demo: 'bin/run.js' }, scripts: { postinstall: 'node tools/after.js' } },
    {
      'bin/run.js': "#!/usr/bin/env node\nrequire('./helper'); require('../dist/cli');",
      'bin/helper.js': '',
      'tools/after.js': '',
      'src/cli.ts': "console.log('ran' as string);",
      'readme.md': '',
      license: '',
    },
  );
  box.run('build');
  expect(box.tool([box.path('build/lib/bin/run.js')])).toBe('ran\n');
  expect(box.files('build/lib')).toEqual(expect.arrayContaining(['license', 'readme.md', 'tools/after.js']));
  expectSdistRebuilds(box);
});

testWith('tar', 'a TypeScript `main` alone brings what it imports', () => {
  const files = {
    'src/index.ts': "export { a } from './a';",
    'src/a.ts': 'export const a = 1;',
    'src/no.ts': '',
  };
  const box = project({}, files, { main: 'src/index.ts' });
  expect(built(box, 'm.a')).toBe(1);
  expect(box.files('build/lib')).toEqual(['package.json', 'src/a.js', 'src/index.js']);
  expectSdistRebuilds(box);
});

test('JavaScript modules without a package.json get the type that they need', () => {
  const box = sandbox({
    'setup.config.json': config({ modules: ['demo'] }),
    'demo.js': 'export const a = 1;',
  });
  box.run('build');
  expect(JSON.parse(box.read('build/lib/package.json'))).toMatchObject({ type: 'module', main: 'demo.js' });
});

test('imports that the installed package could not satisfy are named', () => {
  const box = project(
    { devDependencies: { tool: '1' } },
    {
      'src/index.ts': "import '../extra/a'; import 'tool/x';",
      'extra/a.ts': '',
    },
  );
  const { stderr } = box.run('build');
  expect(stderr).toContain('src/index.ts imports extra/a.ts, which is not in the package');
  expect(stderr).toContain('imports tool, which only devDependencies lists');
});

test('a syntax error, a broken tsconfig.json and a missing entry say where they are', () => {
  const box = project({}, { 'src/index.ts': 'export const a = 1;\nconst = ;' });
  expect(box.fails('build')).toContain('src/index.ts:2:');
  box.write({ 'src/index.ts': '', 'tsconfig.json': '{\n/* a\nb */\n"a" 1}' });
  expect(box.fails('build')).toContain('tsconfig.json:4:');
  box.write({ 'tsconfig.json': '{}' });
  expect(box.fails('--set main=gone.js build', 2)).toContain("'gone.js' is not in the package");
  expect(box.exists('build')).toBe(false);
});

test.each(['module', 'commonjs'])('a JSON import may carry either kind of attribute (%s)', (type) => {
  const box = project(
    { type },
    {
      'src/index.ts': `import a from './d.json' assert { type: 'json' };
      import * as b from './d.json' with { type: 'json' };
      export const all = [a.n, b.default.n];`,
      'src/d.json': '{"n": 1}',
    },
  );
  expect(built(box, 'm.all')).toEqual([1, 1]);
});

test('an import of a generated file that has only declarations stays as written', () => {
  const box = project(
    {},
    {
      'src/index.ts': "import { a } from './made'; export const all = [a, require('./made').a];",
      'src/made.d.ts': 'export const a: number;',
    },
  );
  box.write({ 'build/lib/src/made.js': 'exports.a = 1;' });
  expect(built(box, 'm.all')).toEqual([1, 1]);
});

test('excludePackageData keeps tests out, and JSX is compiled', () => {
  const files = {
    'tsconfig.json': tsconfig({ jsx: 'preserve', jsxFactory: 'h' }),
    'src/index.tsx': 'const h = (tag: string) => tag; export const tag = <p />;',
    'src/deep/a.test.ts': '',
    'src/__tests__/b.ts': '',
  };
  const box = project({}, files, {
    packages: ['src'],
    excludePackageData: { src: ['*.test.ts', '__tests__/**'] },
  });
  expect(built(box, 'm.tag')).toBe('p');
  expect(box.files('build/lib')).toEqual(['package.json', 'src/index.js']);
});
