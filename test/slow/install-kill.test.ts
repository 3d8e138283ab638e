import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fc from 'fast-check';
import { expect } from 'vitest';
import { testWith } from '../support/judges.js';
import { CLI } from '../support/sandbox.js';
import { upgradeOf } from '../target/interruptions.js';

const moments = (last, numRuns) =>
  fc.sample(fc.noBias(fc.integer({ min: 0, max: last })), { seed: 20, numRuns });

testWith(
  'python',
  'kill -9 and Ctrl-C before seeded steps of a real upgrade leave the old or the new version',
  () => {
    const { box, old, fresh, steps, signalAt, state } = upgradeOf(40);
    const seen = new Set();
    for (const step of moments(steps - 1, 16)) {
      expect(signalAt(step, 'SIGKILL').signal).toBe('SIGKILL');
      const [{ version }] = box.json('list --home target').commands[0].result.packages;
      expect(state(), `kill at step ${step}`).toEqual(version === '1.0' ? old : fresh);
      signalAt(step, 'SIGINT');
      expect(state(), `Ctrl-C at step ${step}`).toEqual(version === '1.0' ? old : fresh);
      seen.add(version);
    }
    expect([...seen].sort()).toEqual(['1.0', '2.0']);
  },
);

testWith('python', 'kill -9 from outside, at seeded delays, leaves the old or the new version', async () => {
  const { box, args, old, fresh, reset, state } = upgradeOf(300);
  for (const delay of moments(400, 12)) {
    reset();
    const child = spawn(process.execPath, [CLI, ...args], { cwd: box.root, env: box.env });
    child.stderr.resume();
    child.stdout.on('data', (text) => {
      if (String(text).includes('installing')) setTimeout(() => child.kill('SIGKILL'), delay);
    });
    await once(child, 'exit');
    const [{ version }] = box.json('list --home target').commands[0].result.packages;
    expect(state(), `after ${delay} ms`).toEqual(version === '1.0' ? old : fresh);
  }
});
