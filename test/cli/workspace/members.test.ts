import { expect, test } from 'vitest';
import { sandbox } from '../../support/sandbox.js';
import { nodeMember, pythonMember, runInProcess } from '../../support/workspaces.js';

async function folders(box, line, options) {
  const { members, error } = await runInProcess(box, `${line} --name`, options);
  return error?.message ?? members.map(({ folder }) => folder).join(' ');
}

const UV = '[tool.uv.workspace]\nmembers = ["py/*"]\nexclude = ["py/old"]\n';
const MIXED = {
  'package.json': '{ "private": true, "workspaces": ["js/*"] }',
  'pyproject.toml': UV,
  ...nodeMember('js/app', '@tides/app', { dependencies: { core: 'workspace:@tides/core@*' } }),
  ...nodeMember('js/core', '@tides/core'),
  ...pythonMember('py/api', 'tides-api', 'dependencies = ["Tides_Core>=1"]'),
  ...pythonMember('py/core', 'tides-core'),
  ...pythonMember('py/old', 'tides-old'),
};

test('the members of every file at the root run in the order of their needs, from anywhere among them', async () => {
  const box = sandbox(MIXED, { 'js/app/src/a.js': '', 'docs/index.md': '' });
  for (const cwd of ['.', 'py/api', 'js/app/src', 'docs'])
    expect(await folders(box, '--workspaces', { cwd })).toBe('py/core py/api js/core js/app');
  expect(await folders(box, '--workspaces', { cwd: 'py/old' })).toContain('not the root or a member');
});

test("uv's root is a member if it has a [project]; pnpm's if it is public", async () => {
  const box = sandbox({ ...pythonMember('.', 'top', UV), ...pythonMember('py/a', 'a') });
  expect(await folders(box, '--workspaces')).toBe('py/a .');
  const pnpm = sandbox({
    'pnpm-workspace.yaml': 'packages: [a]',
    ...nodeMember('.', 'top'),
    ...nodeMember('a', 'a'),
  });
  expect(await folders(pnpm, '--workspaces')).toBe('a .');
  pnpm.write(nodeMember('.', 'top', { private: true }));
  expect(await folders(pnpm, '--workspaces')).toBe('a');
});

test("under Yarn, a member's members belong to the workspace too", async () => {
  const box = sandbox({
    'package.json': '{ "packageManager": "yarn@4.0.0", "workspaces": ["a", "b"] }',
    ...nodeMember('a', 'a', { workspaces: ['in'] }),
    ...nodeMember('a/in', 'in'),
    ...nodeMember('b', 'b'),
  });
  expect(await folders(box, '--workspaces', { cwd: 'a/in' })).toBe('a b a/in');
});

test('a setup.config gathers projects of any kind, and whole workspaces', async () => {
  const box = sandbox({
    'setup.config.json': '{ "workspaces": ["web", "libs/*", "!web/b", "!libs/no"] }',
    'web/package.json': '{ "private": true, "workspaces": ["*"] }',
    ...nodeMember('web/a', 'a'),
    ...nodeMember('web/b', 'b'),
    ...pythonMember('libs/a', 'a'),
    ...pythonMember('libs/no', 'no'),
    'libs/own/setup.config.json': '{ "name": "own", "version": "1.0.0", "dependencies": { "a": "1" } }',
    'libs/notes/README': '',
  });
  for (const cwd of ['.', 'web/a'])
    expect(await folders(box, '--workspaces', { cwd })).toBe('web/a libs/a libs/own');
  expect((await runInProcess(box, 'sdist')).error.hint).toContain('add --workspaces');
});

test("a member's build is no member, though a pattern reaches it; a real one beside it is", async () => {
  const box = sandbox({
    'pnpm-workspace.yaml': 'packages: [js/**]',
    ...nodeMember('js/core', 'core'),
    ...nodeMember('js/app', 'app', { dependencies: { core: 'workspace:^' } }),
    ...nodeMember('js/app/build/tool', 'tool'),
  });
  expect((await runInProcess(box, '--workspaces build')).error).toBeUndefined();
  expect(await folders(box, '--workspaces')).toBe('js/core js/app js/app/build/tool');
  expect((await runInProcess(box, 'bdist_npm', { cwd: 'js/app' })).error).toBeUndefined();
});

test('a Python project that a setup.config names stays a member where a Node manager has its folder too', async () => {
  const box = sandbox({
    'setup.config.json': '{ "workspaces": ["widget", "lab", "plain"] }',
    'pnpm-workspace.yaml': 'packages: [widget, plain]',
    ...nodeMember('widget', 'widget-ui'),
    ...pythonMember('widget', 'widget'),
    ...nodeMember('plain', 'plain'),
    'plain/pyproject.toml': '[tool.ruff]\n',
    'lab/package.json': '{ "private": true, "workspaces": ["ui"] }',
    ...nodeMember('lab/ui', 'lab-ui'),
    ...pythonMember('lab', 'lab'),
  });
  const { members } = await runInProcess(box, '--workspaces --name');
  expect(members.map(({ name }) => name).sort()).toEqual(['lab', 'lab-ui', 'plain', 'widget', 'widget-ui']);
});

test('--workspace takes names, folders and patterns, and suggests a near one', async () => {
  const box = sandbox(MIXED);
  const cases = {
    '@tides/app --workspace Tides.Core': 'py/core js/app',
    './js/core/': 'js/core',
    py: 'py/core py/api',
    '@tides/*': 'js/core js/app',
    '{js,py}/core': 'py/core js/core',
    '@tides/{app,core}': 'js/core js/app',
    '*/core': 'py/core js/core',
  };
  for (const [words, expected] of Object.entries(cases))
    expect(await folders(box, `--workspace ${words}`), words).toBe(expected);
  expect(await folders(box, '--workspace . --workspace js/app', { cwd: 'py/api' })).toBe('py/api js/app');
  const { error } = await runInProcess(box, '--workspace tides-cor build');
  expect([error.exitCode, error.hint]).toEqual([2, expect.stringContaining("Did you mean 'tides-core'?")]);
});

test.each([
  [{ 'pnpm-workspace.yaml': 'packages:\n  - a\n - b\n' }, /pnpm-workspace\.yaml:3: .*YAML/],
  [
    { 'pnpm-workspace.yaml': 'packages:\n  - apps/*\n' },
    /pnpm-workspace\.yaml:2: .*'apps\/\*' matches no project/,
  ],
  [
    { 'setup.config.json': '{\n"workspaces": [\n"a",\n"apps/*"]}' },
    /setup\.config\.json:4: .*'apps\/\*' matches no/,
  ],
  [{ 'setup.config.json': '{\n"workspaces": 3}' }, /setup\.config\.json:2: workspaces: .*list/],
  [
    { 'pyproject.toml': '[tool.uv.workspace]\nmembers = [\n"apps/*"]' },
    /pyproject\.toml:3: .*'apps\/\*' matches no/,
  ],
  [{ 'pyproject.toml': '[tool.uv.workspace]\nmembers = [' }, /pyproject\.toml:2: not valid TOML/],
  [
    { 'package.json': '{ "workspaces": ["*"] }', ...nodeMember('b', 'a') },
    /^b\/package\.json:2: name: two members are named 'a'; the other is at a\/package\.json:2$/,
  ],
  [
    { 'pyproject.toml': UV, ...pythonMember('py/a', 'x-y'), ...pythonMember('py/b', 'X_Y') },
    /^py\/b\/pyproject\.toml:5: .*two members are named 'X_Y'; the other is at py\/a\/pyproject\.toml:5$/,
  ],
  [
    { 'package.json': '{ "workspaces": ["*"] }', 'b/package.json': '{\n"name": }' },
    /1 member failed:\n {2}\[b\] b\/package\.json:2: /,
  ],
])('a fault in a workspace has its file, line and cause: %#', async (files, message) => {
  expect(await folders(sandbox(nodeMember('a', 'a'), files), '--workspaces')).toMatch(message);
});

test("beside others, a package manager's idle pattern is a warning, as the manager passes over it", async () => {
  const box = sandbox(nodeMember('a', 'a'), { 'package.json': '{ "workspaces": [\n"a",\n"gone/*"] }' });
  const { warnings } = await runInProcess(box, '--workspaces --name');
  expect(warnings).toEqual([expect.stringMatching(/package\.json:3: .*'gone\/\*' matches no project/)]);
});
