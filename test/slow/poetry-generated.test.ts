import { createRequire } from 'node:module';
import { expect } from 'vitest';
import { compareWithBackend, projectsOf } from '../python/generated/comparison.js';
import { poetryProject } from '../python/generated/poetry-project.js';
import { POETRY_RELEASES } from '../python/generated/poetry-releases.js';
import { git } from '../support/git.js';
import { testWith } from '../support/judges.js';
import { sandbox } from '../support/sandbox.js';

const { runSetup } = createRequire(import.meta.url)('../../dist/index.js');
const [FIRST, COUNT] = [Number(process.env.SEED ?? 0), Number(process.env.SEEDS ?? 15)];

for (const { version, judges, env } of POETRY_RELEASES) {
  testWith([...judges, 'git'], `generated projects build as with poetry-core ${version}`, async () => {
    const box = sandbox({ '.gitignore': 'mod.pyi\n' });
    Object.assign(box.env, env);
    git(box, '.', 'init -q');
    const projects = projectsOf((seed) => poetryProject(seed, version), FIRST, COUNT);
    const { built, different } = await compareWithBackend(
      box,
      runSetup,
      'poetry.core.masonry.api',
      projects,
      'no-such-python',
    );
    expect(different).toEqual({});
    expect(built.length).toBeGreaterThan(COUNT * 0.7);
  });
}
