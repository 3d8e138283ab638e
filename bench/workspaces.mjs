// Packs a generated workspace with pkgsetup, npm and pnpm, and one of ten times the size with pkgsetup.
//   node bench/workspaces.mjs [--rounds N] [--pnpm PROGRAM]
// It exits with 1 if the tarballs' files differ, or a goal is missed.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { parseArgs } from 'node:util';
import { root } from '../scripts/constants.mjs';
import { artifactsIn, difference, race } from './measure.mjs';

const MEMBERS = 50;
const FILES = 40;
const GROWTH = 10;
const GOAL_AGAINST_NPM = 4;

const { values } = parseArgs({
  options: {
    rounds: { type: 'string', default: '5' },
    pnpm: { type: 'string', default: join(root, 'node_modules/.bin/pnpm') },
  },
});

/** The members' dependencies form a binary tree. `more` are further files of the root. */
function generate(folder, members, more = {}) {
  const files = { 'package.json': JSON.stringify({ private: true, workspaces: ['packages/*'] }), ...more };
  for (let member = 0; member < members; member++) {
    files[`packages/p${member}/package.json`] = JSON.stringify({
      name: `@bench/p${member}`,
      version: '1.0.0',
      main: 'lib/m1.js',
      dependencies: member === 0 ? {} : { [`@bench/p${(member - 1) >> 1}`]: '^1.0.0' },
    });
    for (let file = 1; file < FILES; file++) {
      const lines = Array.from(
        { length: 20 },
        (_, at) => `exports.f${at} = (x) => x * ${member * file + at};\n`,
      );
      files[`packages/p${member}/lib/m${file}.js`] = lines.join('');
    }
  }
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
}

const scratch = mkdtempSync(join(tmpdir(), 'pkgsetup-bench-'));
try {
  const contender = (name, members, command, more) => {
    const [cwd, out] = ['', '-out'].map((suffix) => join(scratch, `${name}-${members}${suffix}`));
    generate(cwd, members, more);
    const prepare = () => {
      rmSync(out, { recursive: true, force: true });
      mkdirSync(out);
    };
    const env = { npm_config_offline: 'true', npm_config_cache: join(scratch, 'cache') };
    return { name, members, cwd, out, env, prepare, command: [...command, out] };
  };
  const pkgsetup = [process.execPath, join(root, 'dist/cli.js'), '--workspaces', 'bdist_npm', '--dist-dir'];
  const results = race(
    [
      contender('pkgsetup', MEMBERS, pkgsetup),
      contender('npm', MEMBERS, ['npm', 'pack', '--workspaces', '--silent', '--pack-destination']),
      contender('pnpm', MEMBERS, [values.pnpm, '-r', 'pack', '--pack-destination'], {
        'pnpm-workspace.yaml': 'packages:\n  - packages/*\n',
      }),
      contender('pkgsetup', MEMBERS * GROWTH, pkgsetup),
    ],
    Number(values.rounds),
    scratch,
  );
  const [ours, npm, , large] = results;
  const made = artifactsIn(ours.out);
  console.log('| members | tool | seconds | CPU seconds | peak MB | time against the first row | check |');
  console.log('| --- | --- | --- | --- | --- | --- | --- |');
  for (const { name, members, seconds, cpu, megabytes, out } of results) {
    const own = artifactsIn(out);
    const isPeer = name !== ours.name;
    const isRight =
      own.length === members && !(isPeer && made.some((path, at) => difference(path, own[at]).length > 0));
    const check = isRight ? (isPeer ? 'same files' : `${own.length} tarballs`) : 'DIFFERENT';
    const figures = [
      seconds.toFixed(2),
      cpu.toFixed(2),
      megabytes.toFixed(0),
      (seconds / ours.seconds).toFixed(2),
    ];
    console.log(`| ${[members, name, ...figures, check].join(' | ')} |`);
    if (!isRight) process.exitCode = 1;
  }
  const isLinear = ['seconds', 'megabytes'].every((key) => large[key] <= ours[key] * GROWTH);
  if (npm.seconds < ours.seconds * GOAL_AGAINST_NPM || !isLinear) process.exitCode = 1;
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
