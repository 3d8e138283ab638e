// Prints the speed table of docs/speed.md. Usage: npm run bench -- [--trees DIR] [--rounds N] [--only PATTERN]
import { existsSync, mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { root } from '../scripts/constants.mjs';
import { difference, output, race } from './measure.mjs';
import { rows } from './rows.mjs';

const { values } = parseArgs({
  options: {
    trees: { type: 'string', default: join(root, 'bench/trees') },
    rounds: { type: 'string', default: '7' },
    only: { type: 'string', default: '' },
    python: { type: 'string', default: '/usr/bin/python3' },
  },
});
const inTrees = (path) => (existsSync(join(values.trees, path)) ? resolve(values.trees, path) : undefined);
const totalSize = (paths) => paths.reduce((sum, path) => sum + statSync(path).size, 0);

function installPackedCli(scratch) {
  const tarball = output(['npm', 'pack', '--silent', '--ignore-scripts', '--pack-destination', scratch], {
    cwd: root,
  }).trim();
  writeFileSync(join(scratch, 'package.json'), '{}');
  output(['npm', 'install', '--silent', '--prefer-offline', `./${tarball.split('\n').at(-1)}`], {
    cwd: scratch,
  });
  return join(scratch, 'node_modules/.bin/pkgsetup');
}

/** How a peer's result compares with ours: the files in it, and its size. */
function comparison(ours, peer) {
  if (!peer.made) return [];
  const [mine, theirs] = [ours.made(), peer.made()];
  const differing = mine.flatMap((path, index) => difference(path, theirs[index]));
  if (differing.length > 0) process.exitCode = 1;
  const files =
    differing.length > 0
      ? `${differing.length} FILES DIFFER: ${differing.slice(0, 4).join(' ')}`
      : 'same files';
  const excess = 100 * (totalSize(mine) / totalSize(theirs) - 1);
  return statSync(mine[0]).isFile()
    ? [files, `our size ${excess >= 0 ? '+' : ''}${excess.toFixed(1)}%`]
    : [files];
}

function printRow(name, [ours, ...peers]) {
  const figures = ({ seconds, megabytes }) => `${seconds.toFixed(2)} | ${megabytes.toFixed(0)}`;
  const isValid = ours.verify && ours.made().every(ours.verify);
  if (isValid === false) process.exitCode = 1;
  console.log(
    `| ${name} | pkgsetup | ${figures(ours)} | | ${{ true: 'valid', false: 'INVALID' }[isValid] ?? ''} |`,
  );
  for (const peer of peers) {
    const ratio = peer.seconds / ours.seconds;
    const verdict = ratio >= 1 ? `${ratio.toFixed(2)}x as fast` : `${(1 / ratio).toFixed(2)}x the time`;
    console.log(
      `| | ${peer.name.replace('|', 'to')} | ${figures(peer)} | ${verdict} | ${comparison(ours, peer).join(', ')} |`,
    );
  }
}

const scratch = mkdtempSync(join(tmpdir(), 'pkgsetup-bench-'));
try {
  const setting = {
    scratch,
    python: values.python,
    pkgsetup: installPackedCli(scratch),
    django: inTrees('django'),
    dateFns: inTrees('date-fns'),
    peer: (name) => inTrees(`bin/${name}`) ?? name,
  };
  console.log(
    '| work | tool | seconds | peak MB | pkgsetup is | check |\n| --- | --- | --- | --- | --- | --- |',
  );
  for (const row of rows(setting).filter(({ name }) => new RegExp(values.only, 'i').test(name))) {
    if (row.needs) printRow(row.name, race(row.contenders(), row.rounds ?? Number(values.rounds), scratch));
    else
      console.log(`| ${row.name} | | | | | skipped: its tree is missing; docs/speed.md says where it goes |`);
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
