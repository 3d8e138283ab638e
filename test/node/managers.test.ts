import { expect, test } from 'vitest';
import { SourceTree } from '../../src/files/source-tree.js';
import { packingOf } from '../../src/node/managers/detect.js';
import { formatManager } from '../../src/node/managers/manager.js';
import { managerChoices } from '../../src/node/managers/selection.js';
import { readPackageJson } from '../../src/node/read/node-modules.js';
import { Workspaces } from '../../src/repo/workspaces.js';
import { testWith } from '../support/judges.js';
import { sandbox } from '../support/sandbox.js';
import { packedBy, packedByUs, workspace } from './managers.js';
import { filesNamed, packageJson } from './support.js';

async function open(box, folder = 'libs/a') {
  const json = readPackageJson(box.path(folder));
  const packing = await packingOf(new Workspaces(), box.path(folder), json);
  const warnings = [];
  const resolve = () => packing.resolved(json, box.path(folder), (text) => warnings.push(text));
  return { packing, resolve, warnings };
}

test.each([
  [{}, {}, undefined],
  [{}, { 'package-lock.json': '', 'yarn.lock': '' }, undefined],
  [{ packageManager: 'npm@11.0.0' }, { 'pnpm-lock.yaml': '' }, undefined],
  [{ packageManager: 'pnpm@9.1.0+sha512.ab' }, { 'package-lock.json': '' }, 'pnpm@9'],
  [{ devEngines: { packageManager: { name: 'pnpm', version: '^10.1' } } }, {}, 'pnpm@10'],
  [{ workspaces: 'libs/*' }, {}, undefined],
  [{}, { 'pnpm-lock.yaml': "lockfileVersion: '9.0'\n" }, 'pnpm'],
  [{}, { 'pnpm-lock.yaml': "lockfileVersion: '6.0'\n" }, 'pnpm@8'],
  [
    {},
    { 'pnpm-workspace.yaml': '', 'node_modules/.modules.yaml': 'packageManager: pnpm@10.2.0\n' },
    'pnpm@10',
  ],
  [{}, { 'yarn.lock': '# yarn lockfile v1\n' }, 'yarn@1'],
  [{}, { 'yarn.lock': '# x\n\n__metadata:\n  version: 8\n' }, 'yarn'],
  [{}, { 'bun.lock': '', 'yarn.lock': '' }, 'bun'],
])('%j beside %j is run by %s', async (fields, files, name) => {
  const { packing } = await open(sandbox({ 'package.json': packageJson(fields), ...files }), '.');
  expect(packing && formatManager(packing.manager)).toBe(name);
});

test.each([
  ['pnpm12', 'b', 'workspace:^', '^3.4.5'],
  ['pnpm12', 'b', 'workspace:', '3.4.5'],
  ['pnpm12', 'x', 'workspace:../b', 'npm:b@3.4.5'],
  ['pnpm12', 'x', 'workspace:b@~', 'npm:b@~3.4.5'],
  ['pnpm12', 'b', '^1 || workspace:^ || workspace:>=4 <5', '^1 || ^3.4.5 || >=4 <5'],
  ['pnpm12', 'root', 'workspace:*', '1.0.0'],
  ['pnpm12', '@std/fs', 'jsr:^2', 'npm:@jsr/std__fs@^2'],
  ['yarn1', 'b', 'workspace:*', '3.4.5'],
  ['yarn4', 'b', 'workspace:libs/b', '3.4.5'],
  ['yarn4', 'left', 'catalog:', '^1.2.0'],
  ['bun', 'right', 'catalog:old', '~0.1.0'],
])('under %s, %s: %s ships as %s', async (manager, name, spec, range) => {
  const { resolve } = await open(workspace(manager, { peerDependencies: { [name]: spec } }));
  expect(resolve().peerDependencies).toEqual({ [name]: range });
});

test.each([
  ['gone', 'workspace:^', "no member named 'gone'"],
  ['b', 'workspace:../gone', "no member in '../gone'"],
  ['bare', 'workspace:*', 'that member has no version'],
  ['b', 'catalog:', 'the default catalog lacks it'],
  ['constructor', 'catalog:new', "the catalog 'new' lacks it"],
])('%s: %s is an error that names it', async (name, spec, cause) => {
  const box = workspace('pnpm12', { devDependencies: { [name]: spec } });
  const { resolve } = await open(box.write({ 'libs/bare/package.json': '{"name": "bare"}' }));
  expect(resolve).toThrow(`libs/a/package.json:1: devDependencies: '${name}': '${spec}' can't be resolved`);
  expect(resolve).toThrow(cause);
});

test('faults of other members stop only the packages that need them', async () => {
  const box = workspace('pnpm12', { dependencies: { b: 'workspace:^', secret: 'workspace:*' } }).write({
    'libs/broken/package.json': '{',
    'libs/secret/package.json': packageJson({ name: 'secret', private: true }),
    'libs/x/package.json': packageJson({ name: 'twin' }),
    'libs/y/package.json': packageJson({ name: 'twin' }),
    'libs/z/package.json': packageJson({ name: 'z', dependencies: { twin: 'workspace:*' } }),
  });
  const { resolve, warnings } = await open(box);
  expect(resolve().dependencies).toEqual({ b: '^3.4.5', secret: '1.0.0' });
  expect(warnings).toEqual([expect.stringContaining("'secret' is a private member")]);
  expect((await open(box, 'libs/z')).resolve).toThrow("two members are named 'twin'");
});

test("a member of a member finds the members of Yarn's whole workspace", async () => {
  const inner = packageJson({ name: 'inner', dependencies: { b: 'workspace:^' } });
  const box = workspace(
    'yarn4',
    { workspaces: ['inner'], dependencies: { inner: 'workspace:~' } },
    { 'inner/package.json': inner },
  );
  expect((await open(box, 'libs/a/inner')).resolve().dependencies).toEqual({ b: '^3.4.5' });
  expect((await open(box)).resolve().dependencies).toEqual({ inner: '~1.0.0' });
});

test.each(['pnpm12', 'yarn4'])('under %s, each file keeps the rule that chose it', async (manager) => {
  const files = {
    ...filesNamed('lib/a.js', 'lib/b.map', 'main.js', 'notes.txt'),
    'lib/.npmignore': '# maps\n*.map\n',
  };
  const box = workspace(manager, { files: ['lib'], main: 'main.js' }, files);
  const tree = new SourceTree(box.path('libs/a'), { warn() {} });
  const chosen = managerChoices((await open(box)).packing, tree, readPackageJson(tree.root), () => {});
  expect(
    ['lib/a.js', 'main.js', 'lib/b.map', 'notes.txt'].map((path) => chosen.verdictOn(path)),
  ).toMatchObject([
    { path: 'lib/a.js', rule: { text: 'lib', origin: { key: 'files' } } },
    { path: 'main.js', rule: { origin: { key: 'main' } } },
    { rule: { text: '*.map', origin: { file: box.path('libs/a/lib/.npmignore'), line: 2 } } },
    { rule: { text: 'not listed' } },
  ]);
});

testWith('pnpm12', 'a member packs as pnpm packs it', () => {
  const fields = {
    main: 'src/index.ts',
    files: ['lib'],
    dependencies: { b: 'workspace:^', left: 'catalog:' },
    publishConfig: { main: 'lib/index.js', executableFiles: ['./lib/run.sh'] },
  };
  const box = workspace('pnpm12', fields, filesNamed('src/index.ts', 'lib/index.js', 'lib/run.sh'));
  const ours = packedByUs(box);
  expect(ours).toEqual(packedBy('pnpm12', box));
  expect(ours.files).toEqual(['LICENSE', 'lib/index.js', 'lib/run.sh*', 'package.json']);
  expect(ours.json).toMatchObject({ main: 'lib/index.js', dependencies: { b: '^3.4.5', left: '^1.2.0' } });
});
