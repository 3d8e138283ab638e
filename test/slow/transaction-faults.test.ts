import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { describe, expect, test } from 'vitest';
import { OPERATIONS, trial } from '../target/faults.js';

for (const runtime of ['python', 'node']) {
  describe.each(Object.keys(OPERATIONS))(`a ${runtime} %s`, (operation) => {
    test('that fails at any one step leaves the old version at once, or succeeds', async () => {
      const { steps, old, fresh, state, attempt, recover } = await trial(runtime, operation);
      const outcomes = new Set();
      for (let at = 0; at < steps; at++) {
        const { failed } = await attempt({ at });
        if (!failed) await recover();
        expect(state(), `step ${at}`).toEqual(failed ? old : fresh);
        outcomes.add(failed);
      }
      expect(fresh).not.toEqual(old);
      expect([...outcomes]).toEqual([true, false]);
    });

    test('that crashes at any step is undone or finished by the next run, which a dry run foretells', async () => {
      const { steps, old, fresh, state, attempt, recover, repeat } = await trial(runtime, operation);
      let mixed = 0;
      for (let at = 0; at < steps; at++) {
        const { failed } = await attempt({ at, crash: true });
        const crashed = state();
        if (![old, fresh].some((whole) => isDeepStrictEqual(whole, crashed))) mixed++;
        const dry = await repeat(true);
        expect(state(), `dry run after step ${at}`).toEqual(crashed);
        const settled = await recover();
        expect(state(), `step ${at}`).toEqual(failed ? old : fresh);
        expect([...settled.actions, ...(await repeat(false)).actions], `step ${at}`).toEqual(dry.actions);
        expect(state(), `second try after step ${at}`).toEqual(fresh);
      }
      expect(mixed).toBeGreaterThan(steps / 2);
    });
  });
}

test('a recovery spares what others have put in a new folder since the crash', async () => {
  const { base, steps, attempt, recover } = await trial('python', 'install');
  let undone = 0;
  for (let at = 0; at < steps; at++) {
    const { failed } = await attempt({ at, crash: true });
    if (!failed || !existsSync(`${base}/share`)) continue;
    writeFileSync(`${base}/share/notes.txt`, 'mine');
    await recover();
    expect(readFileSync(`${base}/share/notes.txt`, 'utf8')).toBe('mine');
    expect(existsSync(`${base}/share/demo`)).toBe(false);
    undone++;
  }
  expect(undone).toBeGreaterThan(0);
});
