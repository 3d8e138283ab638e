import { createRequire } from 'node:module';
import { expect } from 'vitest';
import { compareWithBackend, projectsOf } from '../python/generated/comparison.js';
import { flitProject } from '../python/generated/flit-project.js';
import { hatchlingProject } from '../python/generated/hatchling-project.js';
import { uvProject } from '../python/generated/uv-project.js';
import { testWith } from '../support/judges.js';
import { sandbox } from '../support/sandbox.js';

const { runSetup } = createRequire(import.meta.url)('../../dist/index.js');
const [FIRST, COUNT] = [Number(process.env.SEED ?? 0), Number(process.env.SEEDS ?? 60)];

for (const [backend, generate] of [
  ['hatchling.build', hatchlingProject],
  ['flit_core.buildapi', flitProject],
  ['uv_build', uvProject],
]) {
  testWith('current', `generated projects build as with ${backend}`, async () => {
    const { built, different } = await compareWithBackend(
      sandbox(),
      runSetup,
      backend,
      projectsOf(generate, FIRST, COUNT),
      'no-python',
    );
    expect(different).toEqual({});
    expect(built.length).toBeGreaterThan(COUNT * 0.7);
  });
}
