import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Transcript } from '../../src/cli/transcript.js';
import { Host } from '../../src/host/host.js';
import { CLI, config, sandbox } from '../support/sandbox.js';

function hostIn(box, dryRun = false) {
  const report = new Transcript();
  const waits = new Promise((resolve) => {
    report.note = resolve;
  });
  return { host: new Host({ cwd: box.root, env: box.env, dryRun, reserveStdout: false }, report), waits };
}

function lockingProject(afterLock) {
  return sandbox({
    'setup.config.mjs': `import { execFileSync } from 'node:child_process';
      const command = (after) => ({ async run({ host }) { await host.lock('place'); await after(); } });
      export default { ...${config()}, commands: { take: command(() => {}), hold: command(${afterLock}) } };`,
  });
}

test('a second run waits for the first, under any spelling of the folder, and no file is left', async () => {
  const box = sandbox();
  symlinkSync(box.root, box.path('../alias'));
  const [first, second] = [hostIn(box), hostIn(box)];
  await Promise.all([first.host.lock('new/place'), first.host.lock('new/place')]);
  await first.host.lock('./new/place/');
  await hostIn(box, true).host.lock('new/place');
  const turn = second.host.lock('../alias/new/place').then(() => 'locked');
  expect(await Promise.race([turn, second.waits])).toMatch(/^waiting for another pkgsetup run/);
  await first.host.close();
  expect(await turn).toBe('locked');
  await second.host.close();
  expect(box.exists('new')).toBe(false);
});

test('a killed process does not keep its lock', async () => {
  const box = lockingProject(
    `() => new Promise(() => { console.log('held'); setInterval(() => {}, 1000); })`,
  );
  const child = spawn(process.execPath, [CLI, '-q', 'hold'], { cwd: box.root, env: box.env });
  await Promise.race([once(child.stdout, 'data'), once(child, 'exit')]);
  const { host, waits } = hostIn(box);
  const turn = host.lock('place').then(() => 'locked');
  const first = await Promise.race([turn, waits]);
  child.kill('SIGKILL');
  expect(first).toMatch(/^waiting/);
  expect(await turn).toBe('locked');
  await host.close();
});

test('a run that a hook starts does not wait for its own parent', () => {
  const box = lockingProject(
    `() => console.log(execFileSync(process.execPath, [process.argv[1], 'take'], { timeout: 60000 }).toString())`,
  );
  expect(box.run('hold').stdout).toContain('running take');
});

test('many runs that wait at once never take each other for the holder', async () => {
  const box = sandbox();
  let [inside, most] = [0, 0];
  const work = async () => {
    most = Math.max(most, ++inside);
    await new Promise((resolve) => setTimeout(resolve, 5));
    inside--;
  };
  await Promise.all(Array.from({ length: 8 }, () => hostIn(box).host.whileLocked(['a', 'b'], work)));
  expect(most).toBe(1);
});
