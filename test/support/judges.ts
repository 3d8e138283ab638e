import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { test } from 'vitest';

/** The system's Python is the one that a distribution's setuptools, pip and twine are installed for. */
export const PYTHON = existsSync('/usr/bin/python3') ? '/usr/bin/python3' : 'python3';

/** A program of the virtualenv that `npm run judges` fills with today's releases. The judge `current` stands for all. */
export const current = (program) => fileURLToPath(new URL(`../../.judges/bin/${program}`, import.meta.url));

/** The program of the judge `node24` or `node26`, which `npm run judges` installs too. */
export const otherNode = (judge) =>
  fileURLToPath(new URL(`../../.judges/nodes/node_modules/${judge}/bin/node`, import.meta.url));

/** The folder for PYTHONPATH of a judge such as `poetry-core==1.9.1`. OLDER_JUDGES names another folder of such. */
export const olderRelease = (judge) =>
  join(process.env.OLDER_JUDGES ?? fileURLToPath(new URL('../../.judges/older', import.meta.url)), judge);

const ofJudges = (path) =>
  fileURLToPath(new URL(`../../.judges/nodes/node_modules/${path}`, import.meta.url));

/** The commands of the package managers that are judges. `npm run judges` installs all but pnpm 10. */
export const MANAGERS = {
  pnpm10: [process.execPath, fileURLToPath(new URL('../../node_modules/pnpm/bin/pnpm.cjs', import.meta.url))],
  pnpm12: [ofJudges('pnpm12/pnpm')],
  yarn1: [process.execPath, ofJudges('yarn1/bin/yarn.js')],
  yarn4: [process.execPath, ofJudges('yarn4/bin/yarn.js')],
  bun: [ofJudges('bun/bin/bun')],
};

const succeeds = (program, args, input) => spawnSync(program, args, { input }).status === 0;
const pythonSays = (condition) =>
  succeeds(PYTHON, ['-Bc', `import importlib.util, os, sys, sysconfig; sys.exit(not (${condition}))`]);
const compiles = (compiler, language, header) =>
  succeeds(compiler, ['-fsyntax-only', `-x${language}`, '-'], `#include <${header}>\n`);

/** The judges for which a program on the PATH is not proof enough. */
const PROBES = {
  python: () => pythonSays('True'),
  'python-dev': () => pythonSays('os.path.exists(sysconfig.get_path("include") + "/Python.h")'),
  current: () => succeeds(current('python'), ['-Bc', 'import packaging']),
  node24: () => succeeds(otherNode('node24'), ['--version']),
  node26: () => succeeds(otherNode('node26'), ['--version']),
  ...Object.fromEntries(
    Object.entries(MANAGERS).map(([name, command]) => [name, () => existsSync(command.at(-1))]),
  ),
  root: () => succeeds('unshare', ['--mount', 'chroot', '/', 'true']),
  cc: () => compiles('cc', 'c', 'stdio.h'),
  gcc: () => compiles('gcc', 'c', 'stdio.h'),
  gobjc: () => compiles('gcc', 'objective-c', 'objc/objc.h'),
};

function probe(judge) {
  if (judge in PROBES) return PROBES[judge]();
  if (judge.includes('==')) return existsSync(olderRelease(judge));
  const [, module] = judge.split('python:');
  if (module) return pythonSays(`importlib.util.find_spec("${module}")`);
  return succeeds('sh', ['-c', 'command -v "$0"', judge]);
}

const known = new Map();

/** A judge is a program's name, `python:MODULE`, `PACKAGE==VERSION`, or a key of PROBES. */
export function hasJudge(judge) {
  if (!known.has(judge)) known.set(judge, probe(judge));
  return known.get(judge);
}

/** A test that needs real tools. Without one it skips by name; under CI=true it fails. */
export function testWith(judges, name, body, timeout = undefined) {
  const missing = [judges].flat().filter((judge) => !hasJudge(judge));
  if (missing.length === 0) return test(name, body, timeout);
  if (process.env.CI !== 'true') return test.skip(`${name} (needs ${missing.join(', ')})`, body);
  return test(name, () => {
    throw new Error(`missing judge: ${missing.join(', ')}`);
  });
}
