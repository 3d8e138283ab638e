// Makes a deb of a Node application and its locked dependencies, with pkgsetup and with npm and dpkg-deb.
// Usage: node bench/bundles.mjs --project FOLDER [--rounds 5]. The project has a package-lock.json, and needs no build.
import { cpSync, mkdirSync, mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { artifactsIn, output, race } from './measure.mjs';

const { values } = parseArgs({
  options: { project: { type: 'string' }, rounds: { type: 'string', default: '5' } },
});
if (!values.project) throw new Error('Name a Node application with --project.');
const CLI = fileURLToPath(new URL('../dist/cli.js', import.meta.url));
const CONTROL =
  'Package: app\nVersion: 1\nArchitecture: all\nMaintainer: <a@example.org>\nDescription: app\n';
const BUILDS = {
  pkgsetup: [process.execPath, CLI, 'bdist_deb', '--bundle', '--dist-dir', '../../../../dist'],
  'npm ci, dpkg-deb': [
    'sh',
    '-c',
    'npm ci --omit=dev --no-audit && dpkg-deb --build ../../.. ../../../../dist',
  ],
};

/** The packages in a deb, by their folders' names. */
function packagesIn(deb) {
  const found = output(['dpkg-deb', '--contents', deb]).matchAll(
    /node_modules\/((?:@[^/]+\/)?[^/]+)\/package\.json$/gm,
  );
  return [...new Set([...found].map(([, name]) => name))].sort();
}

const scratch = mkdtempSync(join(tmpdir(), 'pkgsetup-bench-'));
try {
  const contenders = Object.entries(BUILDS).map(([name, command], index) => {
    const [root, dist] = ['root', 'dist'].map((folder) => join(scratch, String(index), folder));
    const cwd = join(root, 'usr/lib/app');
    const prepare = () => {
      for (const folder of [root, dist]) rmSync(folder, { recursive: true, force: true });
      cpSync(values.project, cwd, { recursive: true });
      for (const folder of [join(root, 'DEBIAN'), dist]) mkdirSync(folder);
      writeFileSync(join(root, 'DEBIAN/control'), CONTROL);
    };
    return { name, command, cwd, dist, prepare, env: { npm_config_prefer_offline: 'true' } };
  });
  const results = race(contenders, Number(values.rounds), scratch);
  const debs = results.map(({ dist }) => artifactsIn(dist)[0]);
  const [ours, theirs] = debs.map(packagesIn);
  if (ours.join() !== theirs.join()) throw new Error(`The packages differ:\n${ours}\n${theirs}`);

  console.log(`| tool | seconds | CPU seconds | size (MB) |\n|${' --- |'.repeat(4)}`);
  for (const [index, { name, seconds, cpu }] of results.entries())
    console.log(
      `| ${name} | ${seconds.toFixed(2)} | ${cpu.toFixed(2)} | ${(statSync(debs[index]).size / 1e6).toFixed(1)} |`,
    );
  console.log(`\nBoth hold the same ${ours.length} packages. The goal is to take less time.`);
  if (results[0].seconds >= results[1].seconds) process.exitCode = 1;
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
