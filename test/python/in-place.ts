import { symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { expect } from 'vitest';
import { snapshot } from '../support/sandbox.js';
import { askBackend } from './generated/comparison.js';

const { runSetup } = createRequire(import.meta.url)('../../dist/index.js');

/**
 * Builds each `{ root, env }` of `projects` where it stands, with pkgsetup and then with today's `backend`.
 * Unless a project names its `python` there is none, so a hand-over fails. pkgsetup must leave the project as it is.
 */
export async function compareInPlace(box, backend, projects) {
  const refusals = {};
  for (const [name, { root, env = {}, python = box.path('no-python') }] of Object.entries(projects)) {
    box.write({ [`${name}/env.json`]: JSON.stringify(env) });
    symlinkSync(root, box.path(name, 'theirs'));
    const before = snapshot(root);
    const out = ['-d', box.path(name, 'ours-out')];
    const commands = ['build', '-b', box.path(name, 'build'), 'sdist', ...out, 'bdist_wheel', ...out];
    await runSetup(root, ['--python', python, '--offline', ...commands], {
      env: { ...box.env, ...env },
    }).catch((error) => {
      refusals[name] = error.message;
    });
    expect(snapshot(root)).toEqual(before);
  }
  return askBackend(box, backend, Object.keys(projects), refusals);
}

/** What pkgsetup says of a project that it hands over. No backend can be had, so the run goes no further. */
export function handoverReason(box, root) {
  box.barePython ??= box.venv({ bare: true });
  const { stdout, stderr } = box.attempt(['--offline', '--python', box.barePython, 'config'], { cwd: root });
  return stdout + stderr;
}
