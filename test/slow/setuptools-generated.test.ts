import { createRequire } from 'node:module';
import { expect } from 'vitest';
import { compareWithBackend, projectsOf, rebuildsItsWheel } from '../python/generated/comparison.js';
import { setuptoolsProject } from '../python/generated/setuptools-project.js';
import { testWith } from '../support/judges.js';
import { sandbox } from '../support/sandbox.js';

const { runSetup } = createRequire(import.meta.url)('../../dist/index.js');
const FIRST = Number(process.env.SEED ?? 5);
const COUNT = Number(process.env.SEEDS ?? 90);

testWith(
  ['current', 'unzip'],
  "generated projects give today's setuptools' artifacts, and rebuild or warn",
  async () => {
    const box = sandbox();
    const projects = projectsOf(setuptoolsProject, FIRST, COUNT);
    const { results, built, different } = await compareWithBackend(
      box,
      runSetup,
      'setuptools.build_meta',
      projects,
    );
    expect(different).toEqual({});
    // A project that both tools refuse compares nothing.
    expect(built.length).toBeGreaterThan(COUNT * 0.8);
    for (const [seed, result] of Object.entries(results)) {
      if (result.warnings.some((text) => text.includes('built from the sdist will differ'))) continue;
      expect(await rebuildsItsWheel(box, runSetup, seed, result), `seed ${seed}`).toBe(true);
    }
  },
);
