import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { test } from 'vitest';

/** The system's Python is the one that a distribution's setuptools, pip and twine are installed for. */
export const PYTHON = existsSync('/usr/bin/python3') ? '/usr/bin/python3' : 'python3';

const known = new Map();

/** A judge is a program's name, `python`, or `python:MODULE`. */
export function hasJudge(judge) {
  if (!known.has(judge)) {
    const [program, module = 'sys'] = judge.split(':');
    const probe =
      program === 'python'
        ? spawnSync(PYTHON, [
            '-B',
            '-c',
            'import importlib.util as u, sys; sys.exit(sys.argv[1] != "sys" and not u.find_spec(sys.argv[1]))',
            module,
          ])
        : judge === 'gobjc'
          ? spawnSync('gcc', ['-fsyntax-only', '-xobjective-c', '-'], { input: '#include <objc/objc.h>\n' })
          : spawnSync('sh', ['-c', 'command -v "$0"', judge]);
    known.set(judge, probe.status === 0);
  }
  return known.get(judge);
}

/** A test that needs real tools. Without one it skips by name; under CI=true it fails. */
export function judged(judges, name, body, timeout = undefined) {
  const missing = [judges].flat().filter((judge) => !hasJudge(judge));
  if (missing.length === 0) return test(name, body, timeout);
  if (process.env.CI !== 'true') return test.skip(`${name} (needs ${missing.join(', ')})`, body);
  return test(name, () => {
    throw new Error(`missing judge: ${missing.join(', ')}`);
  });
}
