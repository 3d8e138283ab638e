import { createRequire } from 'node:module';
import { expect } from 'vitest';
import { compareWithBackend, projectsOf } from '../python/generated/comparison.js';
import { setuptoolsProject } from '../python/generated/setuptools-project.js';
import { testWith } from '../support/judges.js';
import { sandbox } from '../support/sandbox.js';

const { runSetup } = createRequire(import.meta.url)('../../dist/index.js');
const FIRST = Number(process.env.SEED ?? 9);
const COUNT = Number(process.env.SEEDS ?? 120);

testWith('current', "generated projects give today's setuptools' artifacts", async () => {
  const projects = projectsOf(setuptoolsProject, FIRST, COUNT);
  const { built, different } = await compareWithBackend(
    sandbox(),
    runSetup,
    'setuptools.build_meta',
    projects,
  );
  expect(different).toEqual({});
  // A project that both tools refuse compares nothing.
  expect(built.length).toBeGreaterThan(COUNT * 0.8);
});
