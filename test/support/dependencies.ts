import { onTestFinished } from 'vitest';
import { Runtimes } from '../../src/engine/runtimes.js';
import { FileSet } from '../../src/files/file-set.js';
import { Host } from '../../src/host/host.js';
import { Workspaces } from '../../src/repo/workspaces.js';

/** Calls a runtime's `collect` for the project of `box`, without the command line. */
export async function collect(box, runtime, { env = {}, lib = new FileSet(), payload = {}, ...request }) {
  const reporter = { action() {}, note() {}, warn() {} };
  const host = new Host(
    { cwd: box.root, env: { ...box.env, ...env }, dryRun: false, reserveStdout: false },
    reporter,
  );
  onTestFinished(() => host.close());
  const runtimes = new Runtimes({ host, reporter, workspaces: new Workspaces(), python: () => undefined });
  const support = await (await runtimes.get(runtime)).dependencies();
  const application = {
    name: 'app',
    version: '1.0',
    lib,
    metadata: new FileSet(),
    launchers: [],
    ...payload,
  };
  return support.collect({ folder: box.root, payload: application, ...request });
}

export function collectNode(box, json, request = {}) {
  const lib = new FileSet().addData('package.json', JSON.stringify({ name: 'app', ...json }));
  return collect(box, 'node', { lib, ...request });
}

export const titles = (dependencies) => dependencies.map(({ name, version }) => `${name} ${version}`);
