// Times whole processes in turn, and compares what they made.
import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';

export function output(command, options = {}) {
  return execFileSync(command[0], command.slice(1), { encoding: 'utf8', maxBuffer: 1 << 28, ...options });
}

/** One run: its seconds, those of CPU, and the peak memory of its largest process in MB. */
function runOnce({ command, cwd, env, prepare }, scratch) {
  prepare?.();
  // Pages that an earlier run dirtied would be written out in this one's time.
  spawnSync('sync');
  const report = join(scratch, 'time.txt');
  const started = performance.now();
  const result = spawnSync('time', ['-f', '%M %U %S', '-o', report, ...command], {
    cwd,
    env: { ...process.env, ...env },
    encoding: 'utf8',
    maxBuffer: 1 << 28,
  });
  const seconds = (performance.now() - started) / 1000;
  if (result.status !== 0)
    throw new Error(`${command.join(' ')} failed:\n${result.error ?? result.stderr.slice(-2000)}`);
  const [kilobytes, user, system] = readFileSync(report, 'utf8').split(' ').map(Number);
  return { seconds, cpu: user + system, megabytes: kilobytes / 1024 };
}

/** Runs the contenders round by round, after a round that warms the caches, and gives each one's median. */
export function race(contenders, rounds, scratch) {
  const runs = contenders.map(() => []);
  for (let round = rounds > 1 ? 0 : 1; round <= rounds; round++) {
    for (const [index, contender] of contenders.entries()) {
      const run = runOnce(contender, scratch);
      if (round > 0) runs[index].push(run);
    }
  }
  const median = (values) => values.sort((a, b) => a - b)[rounds >> 1];
  return contenders.map((contender, index) => ({
    ...contender,
    seconds: median(runs[index].map(({ seconds }) => seconds)),
    cpu: median(runs[index].map(({ cpu }) => cpu)),
    megabytes: Math.max(...runs[index].map(({ megabytes }) => megabytes)),
  }));
}

/** The files of an archive, without its top folder, or of a folder. Listing an archive also proves it readable. */
export function filesOf(path) {
  if (statSync(path).isDirectory())
    return output(['find', path, '-type', 'f', '-printf', '%P\n']).split('\n').filter(Boolean);
  const isZip = /\.(zip|whl)$/.test(path);
  if (isZip) output(['unzip', '-tq', path]);
  const names = output(
    isZip ? ['unzip', '-Z1', path] : ['tar', '--quoting-style=literal', '-tf', path],
  ).split('\n');
  // uv_build lists a folder without its slash.
  const folders = new Set(names.map((name) => dirname(name)));
  return names
    .filter((name) => name && !name.endsWith('/') && !folders.has(name))
    .map((name) => (path.endsWith('.whl') ? name : name.replace(/^[^/]*\//, '')));
}

export function artifactsIn(folder) {
  return readdirSync(folder)
    .sort()
    .map((name) => join(folder, name));
}

/** Each tool spells its metadata and .data folders differently, and flit and hatchling lack scripts; the comparison tools look inside those. */
const METADATA = /\.(dist|egg)-info\/|\.data\/scripts\/|^(PKG-INFO|pyproject\.toml)$/;

export function difference(ours, theirs) {
  const [a, b] = [ours, theirs].map((path) => new Set(filesOf(path).filter((name) => !METADATA.test(name))));
  return [
    ...[...a].filter((name) => !b.has(name)).map((name) => `+${name}`),
    ...[...b].filter((name) => !a.has(name)).map((name) => `-${name}`),
  ];
}
