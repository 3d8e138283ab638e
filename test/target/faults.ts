import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { Transcript } from '../../src/cli/transcript.js';
import { Runtimes } from '../../src/engine/runtimes.js';
import { FileSet } from '../../src/files/file-set.js';
import { Host } from '../../src/host/host.js';
import { System } from '../../src/host/system.js';
import { openInventory } from '../../src/install/inventory.js';
import { nodeLayout } from '../../src/node/install/package-layout.js';
import { nodeRecord } from '../../src/node/install/record.js';
import { planBytecode } from '../../src/python/install/bytecode.js';
import { pythonLayout, pythonRecord } from '../../src/python/install/site-layout.js';
import { Workspaces } from '../../src/repo/workspaces.js';
import { InstallTarget } from '../../src/target/install-target.js';
import { withTargets } from '../../src/target/recovery.js';
import { planRemoval } from '../../src/target/removal.js';
import { applyChange } from '../../src/target/transaction.js';
import { prepareInstall } from '../../src/target/upgrade.js';
import { sandbox, snapshot } from '../support/sandbox.js';

/** Fails its nth change to the disk. After a crash it changes nothing more, as a dead process would not. */
class FaultySystem extends System {
  steps = 0;

  constructor(settings, fault) {
    super(settings);
    this.fault = fault;
  }

  step() {
    const { at, crash } = this.fault ?? {};
    const step = this.steps++;
    if (step === at || (crash && step > at))
      throw Object.assign(new Error('injected'), { code: 'ENOSPC', syscall: 'test' });
  }

  open(path, mode) {
    this.step();
    const sink = super.open(path, mode);
    const write = (data) => {
      sink.write(data.subarray(0, data.length >> 1));
      this.step();
      sink.write(data.subarray(data.length >> 1));
    };
    return { ...sink, write };
  }

  removeTree(path) {
    if (fs.lstatSync(path, { throwIfNoEntry: false })?.isDirectory())
      for (const name of fs.readdirSync(path)) this.removeTree(join(path, name));
    this.step();
    super.removeTree(path);
  }
}

for (const method of ['makeFolder', 'writeEntry', 'rename', 'removeFile', 'removeFolderIfEmpty']) {
  FaultySystem.prototype[method] = function (...args) {
    this.step();
    return System.prototype[method].apply(this, args);
  };
}

/** Between them: files that stay, change, come and go, a file that becomes a folder, and the reverse. */
const LIBRARIES = {
  1: { 'p/same.py': '', 'p/edit.py': '1', 'p/gone/a.txt': '', 'p/grows': '', 'p/shrinks/a.txt': '' },
  2: { 'p/same.py': '', 'p/edit.py': 'broken', 'p/new/a.py': '', 'p/grows/a.txt': '', 'p/shrinks': '' },
};

function filesOf(texts) {
  const files = new FileSet();
  for (const [path, text] of Object.entries(texts)) files.addData(path, text);
  return files;
}

function requestFor(runtime, scheme, version) {
  const isPython = runtime === 'python';
  const payload = {
    name: 'demo',
    version,
    lib: filesOf(LIBRARIES[version]),
    scripts: new FileSet(),
    data: filesOf({ [`share/demo/${version}.txt`]: version }).addFolder(`share/spool/${version}`),
    headers: new FileSet(),
    metadata: filesOf({ METADATA: `Name: demo\nVersion: ${version}\n` }),
    launchers: [{ name: 'demo', target: isPython ? `p:main${version}` : 'p/edit.py', gui: false }],
    pure: true,
  };
  const layout = (isPython ? pythonLayout : nodeLayout)(payload, scheme, '/usr/bin/interpreter');
  const compile = (_, jobs) => ({
    stop() {},
    async run(locate, save) {
      for (const { path, source } of jobs) {
        const text = fs.readFileSync(locate(source.path), 'utf8');
        if (text !== 'broken') save(path, Buffer.from(`compiled ${text}`));
      }
    },
  });
  return {
    name: 'demo',
    version,
    files: new FileSet(Object.values(layout).flatMap((part) => [...part])),
    bytecode: isPython
      ? { ...planBytecode({ cacheTag: 'cpython-311' }, layout.lib, [0]), start: compile }
      : undefined,
    record: (files, derived) => (isPython ? pythonRecord : nodeRecord)(payload, scheme, files, derived),
    force: false,
  };
}

const installing = (version) => (place, inventory, runtime) =>
  prepareInstall(place, inventory, [requestFor(runtime, inventory.target.scheme, version)])();

function uninstalling(place, inventory) {
  const { removed, emptied, removedFolders } = planRemoval(place.host, inventory, {
    leaving: inventory.find('demo'),
    force: false,
  });
  return applyChange(place, inventory.target, {
    title: 'uninstall',
    removed: [...removed],
    emptied,
    removedFolders,
    files: [],
    records: [],
  });
}

export const OPERATIONS = {
  install: { before: () => {}, work: installing('1') },
  upgrade: { before: installing('1'), work: installing('2') },
  uninstall: { before: installing('1'), work: uninstalling },
};

/** A target with someone else's file in it, and one operation to try on it again and again. */
export async function trial(runtime, operation) {
  const box = sandbox();
  const base = box.path('target');
  const library = join(base, 'lib');
  const folders = {
    purelib: library,
    platlib: library,
    scripts: join(base, 'bin'),
    headers: join(base, 'include'),
  };
  const target = new InstallTarget({
    kind: 'home',
    platform: 'posix',
    base,
    platbase: base,
    data: base,
    ...folders,
  });

  const run = async (work, fault, dryRun = false) => {
    const settings = { cwd: box.root, env: box.env, dryRun, reserveStdout: false };
    const [report, system] = [new Transcript(), new FaultySystem(settings, fault)];
    const place = { host: new Host(settings, report, system), report };
    const error = await withTargets(place, [target], async () => {
      await work(
        place,
        await openInventory(
          new Runtimes({ host: place.host, reporter: report, workspaces: new Workspaces(), python() {} }),
          runtime,
          target,
        ),
        runtime,
      );
    }).catch((thrown) => {
      expect(thrown.message).toBe('injected');
      return thrown;
    });
    return { failed: error !== undefined, steps: system.steps, actions: report.record.actions };
  };
  const { before, work } = OPERATIONS[operation];
  const reset = async () => {
    fs.rmSync(base, { recursive: true, force: true });
    box.write({ 'target/bin/other': 'not ours' });
    await run(before);
  };
  await reset();
  const old = snapshot(base);
  const { steps } = await run(work);
  return {
    base,
    steps,
    old,
    fresh: snapshot(base),
    state: () => snapshot(base),
    recover: (fault) => run(() => {}, fault),
    repeat: (dryRun) => run(work, undefined, dryRun),
    async attempt(fault) {
      await reset();
      return run(work, fault);
    },
  };
}
