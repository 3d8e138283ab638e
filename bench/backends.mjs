// Times an sdist and a wheel together, against the project's own backend. It needs `npm run judges`.
// Usage: node bench/backends.mjs [--rounds N] [--django FOLDER] [FOLDER...]
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { parse } from 'smol-toml';
import { root } from '../scripts/constants.mjs';
import { artifactsIn, difference, output, race } from './measure.mjs';
import { copy } from './project-states.mjs';

const DJANGO = `[build-system]
requires = ["hatchling"]
build-backend = "hatchling.build"
[project]
name = "Django"
version = "3.2"
`;
const HOOKS =
  'import importlib, sys; _, name, out = sys.argv; b = importlib.import_module(name); b.build_sdist(out); b.build_wheel(out)';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: 'string', default: '5' }, django: { type: 'string' } },
});
const judge = (program) => join(root, '.judges/bin', program);

function contenders(source, scratch) {
  const system = parse(readFileSync(join(source, 'pyproject.toml'), 'utf8'))['build-system'];
  const python = join(scratch, 'env/bin/python');
  const uv = [judge('uv'), '--quiet', '--no-config', '--no-python-downloads'];
  output([...uv, 'venv', '--python', judge('python'), join(scratch, 'env')]);
  output([...uv, 'pip', 'install', '--compile-bytecode', '--python', python, ...system.requires]);
  const pkgsetup = (out, ...options) => [
    join(root, 'dist/cli.js'),
    '--python',
    python,
    ...options,
    'sdist',
    '-d',
    out,
    'bdist_wheel',
    '-d',
    out,
  ];
  const commands = {
    pkgsetup: (out) => [process.execPath, ...pkgsetup(out)],
    hooks: (out) => [python, '-c', HOOKS, system['build-backend'], out],
    'uv build': (out) => [
      ...uv,
      'build',
      '--no-sources',
      '--python',
      python,
      '--sdist',
      '--wheel',
      '-o',
      out,
    ],
    'python -m build': (out) => [judge('python'), '-m', 'build', '--sdist', '--wheel', '-o', out],
    '--use-backend': (out) => [process.execPath, ...pkgsetup(out, '--use-backend')],
  };
  return Object.entries(commands).map(([name, command], index) => {
    const [cwd, out] = [
      copy(source, join(scratch, `${index}`, basename(source))),
      join(scratch, `out-${index}`),
    ];
    const prepare = () => {
      for (const folder of [out, join(cwd, 'build')]) rmSync(folder, { recursive: true, force: true });
      mkdirSync(out);
    };
    const env = { PATH: `${join(scratch, 'env/bin')}:${process.env.PATH}` };
    return { name, cwd, env, command: command(out), prepare, made: () => artifactsIn(out) };
  });
}

function printRow(name, prepareSource) {
  const scratch = mkdtempSync(join(tmpdir(), 'pkgsetup-bench-'));
  try {
    const [ours, hooks, ...others] = race(
      contenders(prepareSource(scratch), scratch),
      Number(values.rounds),
      scratch,
    );
    const differing = ours.made().flatMap((path, index) => difference(path, hooks.made()[index]));
    if (differing.length > 0)
      throw new Error(`${name}: the files differ: ${differing.slice(0, 4).join(' ')}`);
    const seconds = [ours, hooks, ...others].map((each) => each.seconds.toFixed(2));
    console.log(`| ${name} | ${seconds.join(' | ')} | ${(hooks.seconds / ours.seconds).toFixed(1)}x |`);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

console.log(
  '| project | pkgsetup | hooks | `uv build` | `python -m build` | `--use-backend` | against the hooks |',
);
console.log('| --- | --- | --- | --- | --- | --- | --- |');
if (values.django)
  printRow('Django', (scratch) => {
    const folder = copy(values.django, join(scratch, 'django'));
    writeFileSync(join(folder, 'pyproject.toml'), DJANGO);
    for (const name of ['PKG-INFO', 'Django.egg-info'])
      rmSync(join(folder, name), { recursive: true, force: true });
    return folder;
  });
for (const folder of positionals) printRow(basename(resolve(folder)), () => resolve(folder));
