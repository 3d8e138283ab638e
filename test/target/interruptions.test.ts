import { execFile } from 'node:child_process';
import { renameSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { testWith } from '../support/judges.js';
import { writeProject } from '../support/projects.js';
import { CLI, sandbox, snapshot } from '../support/sandbox.js';
import { upgradeOf } from './interruptions.js';

testWith('python', 'after kill -9, a dry run reports the pending change and list settles it', () => {
  const { box, target, old, fresh, steps, signalAt, state } = upgradeOf(4);
  expect(signalAt(steps >> 1, 'SIGKILL').signal).toBe('SIGKILL');
  const crashed = state();
  expect(box.run('list --home target --dry-run').stderr).toMatch(/install of demo 2\.0 .* is pending/);
  expect(state()).toEqual(crashed);
  const { stdout, stderr } = box.run('list --home target');
  expect(stderr).toContain('was interrupted, and is now undone');
  expect(stdout).toMatch(/^demo +1\.0 /);
  expect(state()).toEqual(old);

  signalAt(steps - 6, 'SIGKILL');
  renameSync(target, box.path('moved'));
  expect(box.run('list --home moved --runtime node').stderr).toContain('is now finished');
  expect(snapshot(box.path('moved'))).toEqual(fresh);
});

testWith('python', 'Ctrl-C rolls back before the process ends, while staging and while swapping', () => {
  const { old, steps, signalAt, state } = upgradeOf(4);
  for (const [step, signal, status] of [
    [3, 'SIGINT', 130],
    [steps >> 1, 'SIGTERM', 143],
  ]) {
    expect(signalAt(step, signal).status).toBe(status);
    expect(state()).toEqual(old);
  }
});

testWith(['python', 'sh'], 'a real file-size limit rolls the upgrade back and names the file', () => {
  const { box, args, old, state } = upgradeOf(4);
  const limited = () =>
    box.spawn(['sh', '-c', 'ulimit -f 64; exec "$@"', 'sh', process.execPath, CLI, ...args]);
  // In the second, the source fits and its bytecode does not.
  const cases = { 'pkg/big.py': '#'.repeat(200_000), 'pkg/__pycache__/big.': 'x=lambda:0\n'.repeat(2500) };
  for (const [named, text] of Object.entries(cases)) {
    box.write({ 'source/pkg/big.py': text });
    const { status, stderr } = limited();
    expect(status, stderr).toBe(1);
    expect(stderr).toContain(`target/lib/python/${named}`);
    expect(stderr).toContain('the file size limit is reached');
    expect(state()).toEqual(old);
  }
});

test('runs that start together on one target take turns', async () => {
  const box = sandbox();
  const versions = ['1.0.0', '2.0.0', '3.0.0'];
  for (const version of versions) {
    const files = Object.fromEntries(
      Array.from({ length: 150 }, (_, index) => [`lib/${version}-${index}.js`, '']),
    );
    writeProject(box, version, { version, packages: ['lib'] }, files);
  }
  const start = (version) =>
    promisify(execFile)(process.execPath, [CLI, 'install', version, '--home', 'target'], {
      cwd: box.root,
      env: box.env,
    });
  await Promise.all(versions.map(start));
  const { version } = JSON.parse(box.read('target/lib/node_modules/demo/package.json'));
  expect(box.files('target/lib/node_modules/demo/lib')).toEqual(box.files(`${version}/lib`));
  box.run('uninstall demo --home target --runtime node');
  expect(snapshot(box.path('target'))).toEqual({});
});

test('a journal from a later pkgsetup is left alone', () => {
  const box = sandbox({ 'target/.pkgsetup-swapping.json': '{"version":2}' });
  expect(box.fails('list --home target --runtime node')).toContain(
    '.pkgsetup-swapping.json: an interrupted run',
  );
  expect(box.files('target')).toEqual(['.pkgsetup-swapping.json']);
});
