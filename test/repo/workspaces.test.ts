import { expect, test } from 'vitest';
import { Workspaces } from '../../src/repo/workspaces.js';
import { sandbox } from '../support/sandbox.js';

const FOLDERS = [
  'a',
  'libs/b',
  'libs/c',
  'libs/.hidden',
  'libs/c/test',
  'libs/c/test/d',
  'libs/node_modules/e',
];
const members = Object.fromEntries(
  FOLDERS.map((folder) => [`${folder}/package.json`, JSON.stringify({ name: folder, version: '1.0.0' })]),
);
const open = (files) => {
  const box = sandbox({ ...members, ...files });
  return { box, found: new Workspaces().at(box.root) };
};
const pathsOf = async (files) => (await open(files).found)?.list().members.map(({ path }) => path);

test.each([
  [['libs/*'], ['libs/b', 'libs/c']],
  [
    ['./libs/{b,x}/', 'a'],
    ['libs/b', 'a'],
  ],
  [['libs/**'], ['libs/b', 'libs/c', 'libs/c/test', 'libs/c/test/d']],
  [
    ['**', '!**/test/**', '!.'],
    ['a', 'libs/b', 'libs/c'],
  ],
  [['libs\\*', '!libs/b'], ['libs/c']],
])('the patterns %j give the same members in each file', async (patterns, paths) => {
  expect(await pathsOf({ 'package.json': JSON.stringify({ workspaces: patterns }) })).toEqual(paths);
  expect(await pathsOf({ 'package.json': JSON.stringify({ workspaces: { packages: patterns } }) })).toEqual(
    paths,
  );
  expect(await pathsOf({ 'pnpm-workspace.yaml': `packages: ${JSON.stringify(patterns)}` })).toEqual(paths);
});

test('a later pattern brings a member back for npm, and not for pnpm', async () => {
  const patterns = ['!libs/b', 'libs/*'];
  expect(await pathsOf({ 'package.json': JSON.stringify({ workspaces: patterns }) })).toEqual([
    'libs/b',
    'libs/c',
  ]);
  expect(await pathsOf({ 'pnpm-workspace.yaml': `packages: ${JSON.stringify(patterns)}` })).toEqual([
    'libs/c',
  ]);
});

test('a member finds its root, which is read once; another folder finds none', async () => {
  const { box } = open({ 'pnpm-workspace.yaml': 'packages:\n  - libs/*\n', 'libs/package.json': '{' });
  const workspaces = new Workspaces();
  const workspace = await workspaces.around(box.path('libs/b'));
  expect(workspace?.root).toBe(box.root);
  expect(await workspaces.around(box.path('libs/c'))).toBe(workspace);
  expect(await workspaces.around(box.root)).toBe(workspace);
  expect(await workspaces.around(box.path('a'))).toBeUndefined();
});

test('faults have their file and line, and leave the other members usable', async () => {
  const workspace = await open({
    'package.json': '{\n"x": ["gone/*"],\n"workspaces": [\n"libs/*",\n"gone/*"\n]}',
    'libs/twin/package.json': '{\n"author": {"name": "x"},\n"name": "libs/b"}',
    'libs/broken/package.json': '{\n,}',
  }).found;
  const { unmatched, duplicates, unreadable } = workspace.list();
  expect(unmatched.join()).toMatch(/package.json:5: workspaces: the pattern 'gone\/\*' matches no project$/);
  expect(duplicates.join()).toMatch(
    /twin\/package.json:3: name: two members are named 'libs\/b'.*b\/package.json:1$/,
  );
  expect(unreadable.join()).toMatch(/broken\/package.json:2: not valid JSON/);
  expect(workspace.named('libs/c')?.version).toBe('1.0.0');
  expect(() => workspace.named('libs/b')).toThrow('two members');
});

test.each([
  ['packages:\n  - a\n\t- b\n', /yaml:3: not valid YAML/],
  ['packages:\n  - a\n  - **/b\n', /yaml:3: not valid YAML: the alias/],
  ['packages:\n  - a\n  - !libs/b\n', /yaml:3: not valid YAML/],
  ['packages: []\npackages: []\n', /yaml:2: not valid YAML: the key 'packages' is there twice/],
  ['# members\npackages: libs/*\n', /yaml:2: packages: expected a list/],
  ['packages:\n  - a\n  - b: c\n', /yaml:3: packages: expected a list/],
  ['- a\n', /yaml:1: expected keys/],
])('%j is refused with its line', async (text, message) => {
  await expect(open({ 'pnpm-workspace.yaml': text }).found).rejects.toThrow(message);
});
