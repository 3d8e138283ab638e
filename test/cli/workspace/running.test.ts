import { expect, test } from 'vitest';
import { sandbox, snapshot } from '../../support/sandbox.js';
import { nodeMember, outcomes, pythonMember, runInProcess } from '../../support/workspaces.js';

const ROOT = { 'setup.config.json': '{ "workspaces": ["m/*"] }' };
const logging = (name) => ({ scripts: { prepack: `echo ${name} >> ../../log && echo said` } });

test('one command line ships a mixed repository into one folder, names each member, and ends in a table', () => {
  const box = sandbox(ROOT, {
    ...nodeMember('m/app', 'app', { dependencies: { lib: '1' }, devDependencies: {}, ...logging('app') }),
    ...nodeMember('m/lib', 'lib', { private: true, ...logging('lib') }),
    ...nodeMember('m/site', 'site', { private: true, ...logging('site') }),
    ...pythonMember('m/py', 'py'),
    ...pythonMember('m/secret', 'secret', 'classifiers = ["Private :: Do Not Upload"]'),
  });
  const { stdout } = box.run('--workspaces sdist bdist_wheel bdist_npm --dist-dir out');
  expect(box.read('log')).toBe('lib\napp\n');
  expect(box.files('out')).toEqual([
    'app-1.0.0.tar.gz',
    'app-1.0.0.tgz',
    'py-2.0-py2.py3-none-any.whl',
    'py-2.0.tar.gz',
  ]);
  const [progress, table] = stdout.split('\n\n');
  expect(progress.split('\n').filter((line) => !/^\[(app|lib|py)\] /.test(line))).toEqual([]);
  expect(progress).toContain('[lib] said');
  expect(table.split('\n')).toEqual([
    'member  version  artifacts                    outcome',
    'lib     1.0.0    -                            done: private, built for others',
    'app     1.0.0    app-1.0.0.tar.gz             done',
    '                 app-1.0.0.tgz',
    'py      2.0      py-2.0.tar.gz                done',
    '                 py-2.0-py2.py3-none-any.whl',
    'secret  2.0      -                            skipped: private',
    'site    1.0.0    -                            skipped: private',
    '',
  ]);
});

test('a range on a sibling names the version that the run gives it', async () => {
  const box = sandbox({
    'pnpm-workspace.yaml': 'packages: [m/*]',
    ...nodeMember('m/a', 'a', { dependencies: { b: 'workspace:^' } }),
    ...nodeMember('m/b', 'b'),
  });
  const range = async (members) => {
    await runInProcess(box, `${members} --set version=3.1.0 bdist_npm`);
    return JSON.parse(box.tool(['tar', '-xOf', 'm/a/dist/a-3.1.0.tgz', 'package/package.json'])).dependencies
      .b;
  };
  expect([await range('--workspaces'), await range('--workspace a')]).toEqual(['^3.1.0', '^1.0.0']);
});

test('a private member is packed when it is named, and not when a pattern matches it', async () => {
  const box = sandbox(ROOT, nodeMember('m/site', 'site', { private: true }));
  expect(outcomes(await runInProcess(box, '--workspace s* bdist_npm'))).toEqual({ site: 'skipped: private' });
  await runInProcess(box, '--workspace site bdist_npm');
  expect(box.files('m/site/dist')).toEqual(['site-1.0.0.tgz']);
});

test('a failure stops only its dependents, a circle is named and packed, and --json is one document', () => {
  const box = sandbox(ROOT, {
    ...nodeMember('m/a', 'a', { scripts: { prepack: 'echo no; exit 3' } }),
    ...nodeMember('m/b', 'b', { dependencies: { a: '1' } }),
    ...nodeMember('m/c', 'c', { peerDependencies: { b: '1' } }),
    ...nodeMember('m/d', 'd', { dependencies: { e: '1' } }),
    ...nodeMember('m/e', 'e', { devDependencies: { d: '1' } }),
  });
  const { status, stdout, stderr } = box.attempt('--json --workspaces bdist_npm');
  const document = JSON.parse(stdout);
  expect([status, document.ok, document.error.code]).toEqual([1, false, 'members-failed']);
  expect(outcomes(document)).toEqual({
    a: 'failed',
    b: 'stopped: a failed',
    c: 'stopped: a failed',
    d: 'done',
    e: 'done',
  });
  expect(document.artifacts.map(({ member }) => member)).toEqual(['e', 'd']);
  expect(document.members[0].error).toMatchObject({ code: 'script-failed', file: 'm/a/package.json' });
  expect(stderr).toContain('in a circle: d -> e -> d');
});

test('the dry run lists what the real run does, also where members install into one place', async () => {
  const box = sandbox(ROOT, {
    ...nodeMember('m/a', 'a', { dependencies: { b: '1' } }),
    ...nodeMember('m/b', 'b'),
  });
  const line = '--workspaces bdist --formats=wheel,npm -d out install --prefix here';
  const before = snapshot(box.base);
  const dry = await runInProcess(box, `--dry-run ${line}`);
  expect(snapshot(box.base)).toEqual(before);
  const real = await runInProcess(box, line);
  expect([dry.actions, dry.warnings]).toEqual([real.actions, real.warnings]);
  expect(box.files('out')).toEqual(['a-1.0.0.tgz', 'b-1.0.0.tgz']);
  expect(box.files('here').filter((path) => path.endsWith('index.js'))).toHaveLength(2);
  await runInProcess(box, '--workspaces uninstall --prefix here');
  expect(box.files('here')).toEqual([]);
});

test("the root gives options and aliases, beneath each member's own, and no metadata", async () => {
  const box = sandbox(ROOT, {
    'setup.cfg':
      '[metadata]\nversion = 9.0.0\n[sdist]\nformats = zip\ndist_dir = out\n[aliases]\nship = --workspaces sdist\n',
    ...nodeMember('m/a', 'a'),
    ...nodeMember('m/b', 'b'),
    ...nodeMember('m/c', 'c'),
    'm/b/setup.cfg': '[sdist]\nformats = tar\n',
    'm/c/setup.config.json': '{ "options": { "sdist": { "distDir": "own" } } }',
  });
  await runInProcess(box, 'ship');
  expect([box.files('out'), box.files('m/c/own')]).toEqual([['a-1.0.0.zip', 'b-1.0.0.tar'], ['c-1.0.0.zip']]);
});

test("each member's code has its own folder and environment, and a command that it lacks is skipped", () => {
  const script = (name) => `import { readFileSync } from 'node:fs';
    process.env.SEEN = (process.env.SEEN ?? '') + '${name}';
    export default { commands: { tell: { options: { loud: { type: 'boolean' } }, async run({ host, options }) {
      await new Promise((resolve) => setTimeout(resolve, 20));
      const { stdout } = await host.query(['sh', '-c', 'printf $SEEN']);
      return [readFileSync('own', 'utf8'), process.env.SEEN, stdout, options.loud].join();
    } } } };`;
  const box = sandbox(ROOT, nodeMember('m/c', 'c'));
  for (const name of 'ab')
    box.write({
      ...nodeMember(`m/${name}`, name),
      [`m/${name}/setup.config.mjs`]: script(name),
      [`m/${name}/own`]: name,
    });
  const document = box.json('--workspaces tell --loud', { cwd: 'm/a' });
  expect(document.commands.map(({ result }) => result)).toEqual(['a,a,a,true', 'b,b,b,true']);
  expect(outcomes(document).c).toBe('skipped: it has no such command');
});

test("a project's own --workspace option keeps its meaning", async () => {
  const box = sandbox({
    'setup.config.mjs': `export default { name: 'a', commands: { go: {
      options: { workspace: { type: 'string' } }, run: ({ options }) => options.workspace } } };`,
  });
  const result = await runInProcess(box, 'go --workspace mine');
  expect([result.commands[0].result, result.members]).toEqual(['mine', undefined]);
});

test("a member never packs another's artifacts, nor overwrites them", async () => {
  const box = sandbox({
    ...nodeMember('.', 'top', { workspaces: ['.', 'm/*'], files: undefined, dependencies: { 'a-b': '1' } }),
    ...nodeMember('m/a', 'a-b'),
  });
  const { artifacts } = await runInProcess(box, '--workspaces bdist_npm');
  expect(box.archiveFiles(artifacts[1].path).filter((path) => path.includes('dist/'))).toEqual([]);
  box.write(nodeMember('m/b', '@a/b'));
  const { error } = await runInProcess(box, '--workspaces bdist_npm -d ../out');
  expect(error.message).toMatch(
    /1 member failed:\n.*a-b-1\.0\.0\.tgz: .* makes an artifact of the same name/,
  );
});

test.each([
  ['sdsit', "unknown command 'sdsit'"],
  ['sdist --formts=zip', "unknown option '--formts'"],
  ['-q', 'no command given'],
  ['upload a.tgz', "'upload a.tgz' does not work on the members"],
  ['build --build-base ../shared', "would overwrite one another's files"],
])('a slip on the command line stops the run before any work: %s', async (words, message) => {
  const box = sandbox(ROOT, { ...nodeMember('m/a', 'a'), ...nodeMember('m/b', 'b') });
  const { error } = await runInProcess(box, `--workspaces ${words}`);
  expect([error.exitCode, error.message]).toEqual([2, expect.stringContaining(message)]);
});
