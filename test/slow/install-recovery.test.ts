import { expect, test } from 'vitest';
import { OPERATIONS, trial } from '../target/faults.js';

test.each(Object.keys(OPERATIONS))(
  'the recovery from each crash of an %s may itself crash at any step',
  async (operation) => {
    const { steps, old, fresh, state, attempt, recover } = await trial('python', operation);
    const seen = new Set();
    let trials = 0;
    for (let at = 0; at < steps; at++) {
      await attempt({ at, crash: true });
      // Crashes that leave the same paths have the same recovery.
      const paths = Object.keys(state())
        .map((path) => path.replace(/\.pkgsetup-\w+-\w+-/, ''))
        .sort()
        .join();
      if (seen.has(paths)) continue;
      seen.add(paths);
      const recovery = await recover();
      for (let again = 0; again < recovery.steps; again++, trials++) {
        const { failed } = await attempt({ at, crash: true });
        expect((await recover({ at: again, crash: true })).failed).toBe(true);
        await recover();
        expect(state(), `step ${at}, then step ${again}`).toEqual(failed ? old : fresh);
      }
    }
    expect(trials).toBeGreaterThan(steps);
  },
  900_000,
);
