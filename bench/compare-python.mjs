// Builds Python projects with pkgsetup and with their own backend, and prints how the artifacts differ.
// --python    the interpreter, 3.11 or later. It needs the backends, unless the run is --isolated
// --isolated  `uv build` gives the backend the releases that the project asks for, and pkgsetup gets a bare virtualenv
// --states    tries each project in every state of project-states.mjs, or in those of --state
// --all       also prints the differences that are made on purpose
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { copy, STATES } from './project-states.mjs';

const CLI = fileURLToPath(new URL('../dist/cli.js', import.meta.url));
const HELPER = fileURLToPath(new URL('python_artifacts.py', import.meta.url));

/** The differences that docs/comparison-python.md explains. Each is matched as `ARTIFACT PATH: ±FACT`. */
export const ON_PURPOSE = [
  /^\w+ \S*(PKG-INFO|METADATA): .metadata-version:/,
  /^wheel \S+\/METADATA: -dynamic:/,
  /^wheel \S+\/WHEEL: .generator:/,
  /^wheel \S+\/RECORD: .(content|executable)/,
  /^wheel NAME-nspkg\.pth: .content/,
  /^wheel \S+\.(so|pyd): .content/,
  /^wheel \S+\.egg-info\/\S+: -file$/,
  /^sdist \S+\/SOURCES\.txt: \+setup\.cfg$/,
];

function run(command, cwd, env) {
  const started = performance.now();
  const result = spawnSync(command[0], command.slice(1), { cwd, env, encoding: 'utf8', maxBuffer: 1 << 28 });
  if (result.error) throw result.error;
  return { ...result, seconds: (performance.now() - started) / 1000 };
}

/** Lines that start with + for what only pkgsetup gives, and with - for what only the native tool gives. */
export function differences(kind, ours, theirs) {
  return [...new Set([...Object.keys(ours), ...Object.keys(theirs)])].sort().flatMap((path) => {
    const [own, other] = [ours[path]?.facts, theirs[path]?.facts];
    if (!own || !other) return `${kind} ${path}: ${own ? '+' : '-'}file`;
    const only = (facts, others) => {
      const known = new Set(others);
      return facts.filter((fact) => !known.has(fact));
    };
    const lines = [
      ...only(own, other).map((fact) => `+${fact}`),
      ...only(other, own).map((fact) => `-${fact}`),
    ];
    return lines.map((line) => `${kind} ${path}: ${line}`);
  });
}

function styleOf(folder) {
  const has = (file, pattern) =>
    existsSync(join(folder, file)) && pattern.test(readFileSync(join(folder, file), 'utf8'));
  if (has('pyproject.toml', /^\[(project|tool\.poetry|tool\.flit\.metadata)\]/m)) return 'pyproject.toml';
  return has('setup.cfg', /^\[options\]/m) ? 'setup.cfg' : 'setup.py';
}

const fileIn = (folder, suffix) =>
  join(
    folder,
    readdirSync(folder).find((file) => file.endsWith(suffix)),
  );

/** Builds two copies of the project in `folder`, in the given state, and leaves the folder itself alone. */
export function compareProject(
  folder,
  { python = 'python3', env = process.env, state = 'as it is', isolated = false } = {},
) {
  const scratch = mkdtempSync(join(env.TMPDIR ?? tmpdir(), 'pkgsetup-compare-'));
  try {
    const build = (side, project, command) => {
      const out = join(scratch, `${side}-out`);
      mkdirSync(out);
      return {
        ...run(command(out), project, { ...env, PYTHONDONTWRITEBYTECODE: '1', PYTHONHASHSEED: '0' }),
        out,
      };
    };
    const backend = (out) =>
      isolated
        ? [
            python,
            '-m',
            'uv',
            'build',
            '--no-config',
            '--no-sources',
            '--force-pep517',
            '--no-python-downloads',
            '--python',
            python,
            '--sdist',
            '--wheel',
            '-o',
            out,
          ]
        : [python, '-B', HELPER, 'build', out];
    const [theirTop, ourTop] = ['native', 'ours'].map((side) =>
      join(scratch, side, basename(resolve(folder))),
    );
    const project = STATES[state](resolve(folder), theirTop, (source) =>
      fileIn(build('first', source, backend).out, '.tar.gz'),
    );
    const ourProject = join(copy(theirTop, ourTop), relative(theirTop, project));
    const bare = join(scratch, 'bare');
    if (isolated) run([python, '-m', 'venv', '--without-pip', bare], scratch, env);
    const theirs = build('native', project, backend);
    const ours = build('ours', ourProject, (out) => [
      ...[process.execPath, CLI, '--python', isolated ? join(bare, 'bin/python') : python, '--no-user-cfg'],
      ...['sdist', '--formats=gztar', '-d', out, 'bdist_wheel', '-d', out],
    ]);
    const result = {
      style: styleOf(folder),
      handover: /^handing over to (.*)/m.exec(ours.stdout + ours.stderr)?.[1],
      warnings: ours.stderr.split('\n').filter((line) => line.startsWith('warning')),
      seconds: { ours: ours.seconds, native: theirs.seconds },
    };
    if (theirs.status !== 0)
      return {
        ...result,
        verdict: 'native tool fails',
        differences: theirs.stderr.trim().split('\n').slice(-2),
        onPurpose: [],
      };
    if (ours.status !== 0)
      return {
        ...result,
        verdict: 'pkgsetup fails',
        differences: ours.stderr.trim().split('\n'),
        onPurpose: [],
      };
    const all = Object.entries({ sdist: '.tar.gz', wheel: '.whl' }).flatMap(([kind, suffix]) => {
      const [own, other] = [ours, theirs].map(({ out }) => {
        const name = basename(fileIn(out, suffix));
        const read = run([python, '-B', HELPER, 'read', join(out, name)], scratch, env);
        if (read.status !== 0) throw new Error(`${name} can't be read:\n${read.stderr}`);
        return {
          ...JSON.parse(read.stdout),
          '(name)': { facts: [name.toLowerCase().replace(/[-_.]+/g, '_')] },
        };
      });
      return differences(kind, own, other);
    });
    const isOnPurpose = (line) => ON_PURPOSE.some((pattern) => pattern.test(line));
    const rest = all.filter((line) => !isOnPurpose(line));
    const verdict = rest.length > 0 ? 'different' : result.handover ? 'equal, handed over' : 'equal natively';
    return { ...result, verdict, differences: rest, onPurpose: all.filter(isOnPurpose) };
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

function main() {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      python: { type: 'string' },
      all: { type: 'boolean' },
      isolated: { type: 'boolean' },
      states: { type: 'boolean' },
      state: { type: 'string', multiple: true },
    },
  });
  if (positionals.length === 0) {
    console.error(
      'Usage: node bench/compare-python.mjs [--python PROGRAM] [--isolated] [--states] [--all] FOLDER...',
    );
    return 2;
  }
  const counts = new Map();
  const states = values.state ?? (values.states ? Object.keys(STATES) : ['as it is']);
  for (const [folder, state] of positionals.flatMap((each) => states.map((name) => [each, name]))) {
    const { verdict, style, handover, seconds, ...lines } = compareProject(folder, { ...values, state });
    counts.set(verdict, (counts.get(verdict) ?? 0) + 1);
    const times = `${seconds.ours.toFixed(1)} s against ${seconds.native.toFixed(1)} s`;
    console.log(
      `${basename(resolve(folder))} (${style}, ${state}): ${verdict}${handover ? ` [${handover}]` : ''}, ${times}`,
    );
    for (const line of [...lines.differences, ...(values.all ? [...lines.onPurpose, ...lines.warnings] : [])])
      console.log(`    ${line}`);
  }
  console.log([...counts].map(([verdict, count]) => `${count} ${verdict}`).join('; '));
  return counts.has('different') || counts.has('pkgsetup fails') ? 1 : 0;
}

if (process.argv[1] && resolve(process.argv[1]) === fileURLToPath(import.meta.url)) process.exitCode = main();
