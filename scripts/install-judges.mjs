// Installs the pinned releases of .ci/judges-pypi.txt into the virtualenv .judges/, from pip's configured index,
// those of .ci/judges-older.txt into .judges/older/,
// and the Nodes and package managers of .ci/judges-npm.txt into .judges/nodes/, from npm's configured registry.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { root } from './constants.mjs';

const run = (program, ...args) => execFileSync(program, args, { cwd: root, stdio: 'inherit' });

run(existsSync('/usr/bin/python3') ? '/usr/bin/python3' : 'python3', '-m', 'venv', '.judges');
run('.judges/bin/python', '-m', 'pip', 'install', '--quiet', '--requirement', '.ci/judges-pypi.txt');

for (const pin of readFileSync(`${root}.ci/judges-older.txt`, 'utf8').match(/^[^#\s]+/gm))
  run(
    '.judges/bin/python',
    '-m',
    'pip',
    'install',
    '--quiet',
    '--upgrade',
    '--target',
    `.judges/older/${pin}`,
    pin,
  );

if (process.platform === 'linux' && process.arch === 'x64') {
  const nodes = readFileSync(`${root}.ci/judges-npm.txt`, 'utf8').match(/^[^#\s]+/gm);
  const flags = ['--save-exact', '--ignore-scripts', '--no-bin-links', '--no-audit', '--no-fund'];
  run('npm', 'install', '--prefix', '.judges/nodes', ...flags, ...nodes);
}
