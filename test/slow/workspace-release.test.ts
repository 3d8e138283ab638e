import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, test } from 'vitest';
import { testWith } from '../support/judges.js';
import { CLI, sandbox } from '../support/sandbox.js';
import { mockServer, startServer } from '../support/servers.js';
import { nodeMember, outcomes, pythonMember, runInProcess } from '../support/workspaces.js';

const REPOSITORY = {
  'package.json': '{ "private": true }',
  'pnpm-workspace.yaml': 'packages:\n  - js/*\n',
  'pyproject.toml': '[tool.uv.workspace]\nmembers = ["py/*"]\n',
  ...nodeMember('js/app', '@tides/app', { dependencies: { '@tides/core': 'workspace:^' } }),
  'js/app/index.js': "module.exports = 'app on ' + require('@tides/core');\n",
  ...nodeMember('js/core', '@tides/core'),
  ...nodeMember('js/site', 'site', { private: true }),
  ...pythonMember('py/api', 'tides-api', 'dependencies = ["tides-core"]'),
  ...pythonMember('py/core', 'tides-core'),
};
const SHIP = '--workspaces sdist bdist_wheel bdist_npm --dist-dir out upload';
const sent = (server) => server.requests().map(({ fields, json }) => json?.name ?? fields.content[0].name);

testWith(
  ['npm', 'python'],
  'a mixed repository goes to Verdaccio and a Python index, and installs',
  async () => {
    const [{ origin, port }, index] = await Promise.all([
      startServer('./verdaccio-server.mjs', {}),
      mockServer(),
    ]);
    const signUp = await fetch(`${origin}/-/user/org.couchdb.user:publisher`, {
      method: 'PUT',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ name: 'publisher', password: 'a long password' }),
    });
    const box = sandbox(REPOSITORY, {
      '../home/.npmrc': `//127.0.0.1:${port}/:_authToken=${(await signUp.json()).token}\n`,
      '../user/package.json': '{}',
    });
    // As if a release had been cut short after its first member.
    box.run(`--workspace @tides/core bdist_npm upload --registry ${origin}`);

    const release = box.expectTrueDryRun(
      `${SHIP} --registry ${origin} --repository-url ${index.url} --access public`,
    );
    expect(outcomes(release)).toEqual({
      'tides-core': 'done: uploaded',
      'tides-api': 'done: uploaded',
      '@tides/core': 'done: the registry has it already',
      '@tides/app': 'done: uploaded',
      site: 'skipped: private',
    });
    expect(sent(index)).toEqual(
      ['core', 'api'].flatMap((name) => [
        `tides_${name}-2.0-py2.py3-none-any.whl`,
        `tides_${name}-2.0.tar.gz`,
      ]),
    );
    const user = { cwd: '../user', env: { npm_config_offline: 'false' } };
    box.tool(['npm', 'install', '@tides/app', '--registry', origin], user);
    expect(box.tool([process.execPath, '-p', "require('@tides/app')"], user)).toBe('app on @tides/core\n');
    expect((await fetch(`${origin}/site`)).status).toBe(404);
    expect(box.fails(`--workspaces bdist_npm upload --registry ${origin} --no-skip-existing`)).toContain(
      '409',
    );
  },
);

testWith('python', 'nothing goes up unless every member is built, checked and fit to send', async () => {
  const server = await mockServer();
  const line = `${SHIP} --registry ${server.origin} --repository-url ${server.url}`;
  const faults = [
    [nodeMember('js/z', 'z', { scripts: { prepack: 'exit 1' } }), /\[z\].*failed with status 1/],
    [nodeMember('js/z', 'z', { main: 'gone.js' }), /\[z\] check found/],
    [nodeMember('js/z', 'z', { version: '2.0.0-rc.1' }), /\[z\].*needs a tag/],
  ];
  for (const [files, message] of faults) {
    const result = await runInProcess(sandbox(REPOSITORY, files), line);
    expect(result.error.message).toMatch(message);
    expect(outcomes(result)['tides-core']).toBe('stopped: not uploaded, since z failed');
  }
  expect(sent(server)).toEqual([]);
});

testWith('python', 'a refused upload holds back its dependents only', async () => {
  const server = await mockServer({ script: [[400, 'No.']] });
  const line = `${SHIP} --registry ${server.origin} --repository-url ${server.url}`;
  const result = await runInProcess(sandbox(REPOSITORY), line);
  expect(result.error.message).toContain("None of this member's files was uploaded.");
  expect(outcomes(result)).toMatchObject({
    'tides-core': 'failed',
    'tides-api': 'stopped: not uploaded, since tides-core failed',
    '@tides/app': 'done: uploaded',
  });
  expect(sent(server).slice(1)).toEqual(['@tides/core', '@tides/app']);
});

testWith('python', 'one token does not go to two hosts', async () => {
  const server = await mockServer();
  const line = `${SHIP} --registry http://localhost:${server.port} --repository-url ${server.url} --token secret`;
  const { error } = await runInProcess(sandbox(REPOSITORY), line);
  expect(error.message).toContain('--token would be sent to 127.0.0.1 and localhost');
  expect(sent(server)).toEqual([]);
});

test('Ctrl-C ends a run, leaves no draft, and starts no further member', async () => {
  const box = sandbox({
    'package.json': '{ "workspaces": ["m/*"] }',
    ...nodeMember('m/a', 'a', { scripts: { prepack: 'echo started; sleep 60' } }),
    ...nodeMember('m/b', 'b', { dependencies: { a: '1' } }),
  });
  const child = spawn(process.execPath, [CLI, '-q', '--workspaces', 'bdist_npm', '-d', 'out'], {
    cwd: box.root,
    env: box.env,
    detached: true,
  });
  expect(String(await once(child.stdout, 'data'))).toBe('[a] started\n');
  // A terminal signals the whole group.
  process.kill(-child.pid, 'SIGINT');
  expect((await once(child, 'close'))[0]).toBe(130);
  expect([box.files('out'), box.files(box.temp)]).toEqual([[], []]);
});
