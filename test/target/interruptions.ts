import { cpSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { writeProject } from '../support/projects.js';
import { CLI, sandbox, snapshot } from '../support/sandbox.js';

const PRELOAD = fileURLToPath(new URL('signal-at-step.cjs', import.meta.url));

/** Version 1.0 installed in `target`, version 2.0 ready to replace it, and the state before and after. */
export function upgradeOf(modules) {
  const box = sandbox();
  // Bytecode then depends on the source alone, so two installs can be compared byte for byte.
  box.env.SOURCE_DATE_EPOCH = '1700000000';
  const target = box.path('target');
  const release = (version, first) => {
    const names = Array.from({ length: modules }, (_, index) => `pkg/m${first + index}.py`);
    const files = Object.fromEntries(
      ['pkg/__init__.py', ...names].map((name) => [name, `VERSION = '${version}'\n`]),
    );
    const keys = {
      version,
      packages: ['pkg'],
      entryPoints: { console_scripts: [`tool${first} = pkg:main`] },
    };
    writeProject(box, 'source', keys, files);
  };
  const args = ['install', 'source', '--home', target];
  release('1.0', 0);
  box.run(args);
  cpSync(target, box.path('saved'), { recursive: true });
  const old = snapshot(target);
  release('2.0', modules >> 1);
  const preloaded = (env) =>
    box.spawn([process.execPath, '-r', PRELOAD, CLI, ...args], { env: { TARGET: target, ...env } });
  const steps = Number(/steps: (\d+)/.exec(preloaded().stderr)[1]);
  const fresh = snapshot(target);
  const reset = () => {
    box.remove(target);
    cpSync(box.path('saved'), target, { recursive: true });
  };
  reset();
  const signalAt = (step, signal) => {
    reset();
    return preloaded({ SIGNAL: signal, STEP: String(step) });
  };
  return { box, args, target, old, fresh, steps, reset, signalAt, state: () => snapshot(target) };
}
