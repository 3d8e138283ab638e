// Gets a fresh clone ready: installs the dependencies if they are missing or outdated, then builds.
import { execFileSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './constants.mjs';

const modified = (path) => statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;
const node = (...args) => execFileSync(process.execPath, args, { cwd: root, stdio: 'inherit' });

if (modified('node_modules/.package-lock.json') < modified('package-lock.json')) {
  node(process.env.npm_execpath, 'ci', '--include=dev', '--ignore-scripts');
}
node('scripts/build.mjs');
