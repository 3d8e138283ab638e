// Packs project folders with pkgsetup and with npm, and prints how the tarballs differ.
//   node bench/compare-node.mjs [--stray] [--scripts] FOLDER[::MEMBER]...
// Each folder is copied first. MEMBER is a workspace member to pack in place of the root.
// --stray adds files that a working copy tends to have; --scripts lets the project's pack scripts run.
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { addStrayFiles, pack } from './tarballs.mjs';

const CLI = fileURLToPath(new URL('../dist/cli.js', import.meta.url));
const SIZE_TOLERANCE = 0.02;

function differences(ours, theirs) {
  if (ours.error || theirs.error)
    return [`pkgsetup: ${ours.error ?? 'packs'}`, `npm: ${theirs.error ?? 'packs'}`];
  const found = ours.name === theirs.name ? [] : [`name: ${ours.name}, npm ${theirs.name}`];
  for (const path of new Set([...ours.files.keys(), ...theirs.files.keys()])) {
    const [our, their] = [ours.files.get(path), theirs.files.get(path)];
    if (!our || !their) found.push(`only ${our ? 'pkgsetup' : 'npm'}: ${path}`);
    else if (!Buffer.concat(our.chunks).equals(Buffer.concat(their.chunks))) found.push(`content: ${path}`);
    else if (our.isExecutable !== their.isExecutable) found.push(`mode: ${path}`);
  }
  if (ours.size > theirs.size * (1 + SIZE_TOLERANCE)) found.push(`size: ${ours.size}, npm ${theirs.size}`);
  return found;
}

function compare(project, { stray, scripts }) {
  const [folder, member = ''] = project.split('::');
  const scratch = fs.mkdtempSync(join(tmpdir(), 'pkgsetup-compare-'));
  try {
    const flags = scripts ? [] : ['--ignore-scripts'];
    const tools = {
      ours: [process.execPath, CLI, 'bdist_npm', ...flags, '--dist-dir'],
      theirs: ['npm', 'pack', '--loglevel=error', ...flags, '--pack-destination'],
    };
    const [ours, theirs] = Object.entries(tools).map(([side, command]) => {
      // Scripts write files, so then each tool needs a copy of its own.
      const copy = join(scratch, scripts ? `${side}-project` : 'project');
      if (!fs.existsSync(copy)) {
        fs.cpSync(folder, copy, { recursive: true, verbatimSymlinks: true });
        if (stray) addStrayFiles(join(copy, member));
      }
      return pack(command, join(copy, member), join(scratch, side));
    });
    const found = differences(ours, theirs);
    const facts =
      ours.files && theirs.files
        ? `${ours.files.size} files, size ${((ours.size / theirs.size - 1) * 100).toFixed(1)}%, ${ours.seconds.toFixed(2)} s, npm ${theirs.seconds.toFixed(2)} s`
        : 'not packed';
    console.log(`${found.length === 0 ? 'equal    ' : 'DIFFERENT'} ${project} (${facts})`);
    for (const line of found) console.log(`    ${line}`);
    return found.length === 0;
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
}

const { values, positionals } = parseArgs({
  options: { stray: { type: 'boolean' }, scripts: { type: 'boolean' } },
  allowPositionals: true,
});
if (positionals.length === 0) {
  console.error('usage: node bench/compare-node.mjs [--stray] [--scripts] FOLDER[::MEMBER]...');
  process.exit(2);
}
const equal = positionals.filter((project) => compare(project, values)).length;
console.log(`${equal} equal, ${positionals.length - equal} different`);
process.exitCode = equal === positionals.length ? 0 : 1;
