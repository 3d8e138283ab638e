// Builds one small command with pkgsetup, PyInstaller and pex, and starts each result.
// Usage: node bench/executables.mjs --tools VIRTUALENV [--rounds 3]. The virtualenv has pyinstaller and pex.
import { mkdirSync, mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { output, race } from './measure.mjs';

const { values } = parseArgs({
  options: { tools: { type: 'string' }, rounds: { type: 'string', default: '3' } },
});
if (!values.tools) throw new Error('Name a virtualenv that has pyinstaller and pex with --tools.');
const tool = (name) => resolve(values.tools, 'bin', name);
const rounds = Number(values.rounds);
const CLI = fileURLToPath(new URL('../dist/cli.js', import.meta.url));
const BUILD_GOAL = 5;

const PROJECT = {
  'setup.config.json': JSON.stringify({
    name: 'notes',
    version: '1.0',
    modules: ['notes'],
    entryPoints: { console_scripts: ['notes = notes:main'] },
  }),
  'notes.py': `import argparse, json, sqlite3, ssl

def main() -> None:
    argparse.ArgumentParser().parse_args()
    print(json.dumps([sqlite3.connect(":memory:").execute("select 6 * 7").fetchone(), ssl.HAS_SNI]))

if __name__ == "__main__":
    main()
`,
};
const BUILDS = {
  pkgsetup: [process.execPath, CLI, '--python', tool('python'), 'bdist_exe'],
  PyInstaller: [tool('pyinstaller'), '--onefile', 'notes.py'],
  pex: [tool('pex'), '--no-index', '--module', 'notes', '--entry-point', 'notes:main', '-o', 'dist/notes'],
};

const scratch = mkdtempSync(join(tmpdir(), 'pkgsetup-bench-'));
try {
  const env = { HOME: scratch, XDG_CACHE_HOME: join(scratch, 'cache'), TMPDIR: scratch };
  const contenders = Object.entries(BUILDS).map(([name, command]) => {
    const cwd = join(scratch, name);
    mkdirSync(cwd);
    for (const [path, text] of Object.entries(PROJECT)) writeFileSync(join(cwd, path), text);
    const prepare = () => {
      for (const folder of ['build', 'dist']) rmSync(join(cwd, folder), { recursive: true, force: true });
    };
    return { name, command, cwd, env, prepare };
  });
  const builds = race(contenders, rounds, scratch);
  const programs = contenders.map(({ cwd }) => ({
    command: [join(cwd, 'dist/notes')],
    env: { ...env, XDG_CACHE_HOME: join(cwd, 'cache'), PATH: `${tool('')}:${process.env.PATH}` },
  }));
  const firstRuns = race(programs, 1, scratch);
  const laterRuns = race(programs, 5, scratch);
  for (const { command, env } of programs) {
    const answer = output(command, { env });
    if (answer !== '[[42], true]\n') throw new Error(`${command[0]} printed ${answer}`);
  }

  console.log(
    '| tool | build (s) | build, CPU (s) | first run (s) | later run (s) | later run, CPU (s) | size (MB) |',
  );
  console.log(`|${' --- |'.repeat(7)}`);
  for (const [index, { name, seconds, cpu }] of builds.entries()) {
    const later = laterRuns[index];
    const times = [seconds, cpu, firstRuns[index].seconds, later.seconds, later.cpu].map((time) =>
      time.toFixed(2),
    );
    console.log(`| ${[name, ...times, (statSync(later.command[0]).size / 1e6).toFixed(1)].join(' | ')} |`);
  }
  const ratio = builds[1].seconds / builds[0].seconds;
  const startsSooner = laterRuns[0].seconds < laterRuns[1].seconds;
  console.log(`\nBuilds ${ratio.toFixed(1)} times as fast as PyInstaller (goal: ${BUILD_GOAL}).`);
  console.log(`Starts ${startsSooner ? 'sooner' : 'later'} than its one-file build (goal: sooner).`);
  if (ratio < BUILD_GOAL || !startsSooner) process.exitCode = 1;
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
