// Installs the pinned releases of .ci/judges-pypi.txt into the virtualenv .judges/, from pip's configured index.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { root } from './constants.mjs';

const run = (program, ...args) => execFileSync(program, args, { cwd: root, stdio: 'inherit' });

run(existsSync('/usr/bin/python3') ? '/usr/bin/python3' : 'python3', '-m', 'venv', '.judges');
run('.judges/bin/python', '-m', 'pip', 'install', '--quiet', '--requirement', '.ci/judges-pypi.txt');
