// Keeps imports going one way through the layers of docs/architecture.md, and effects inside src/host/.
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { root } from './constants.mjs';

const LAYERS = [
  'project',
  'files',
  'host',
  'archive',
  'compile',
  'install',
  'installers',
  'publish',
  'runtimes',
  'config',
  'engine',
  'steps',
  'commands',
  'cli',
];
const READ_ONLY_FS =
  /^(type .*|accessSync|closeSync|constants|existsSync|fstatSync|lstatSync|openSync|readdirSync|readFileSync|readlinkSync|readSync|realpathSync|statSync|createReadStream)$/;
const EFFECT_MODULES = /^node:(child_process|fs\/promises|https?|net|tls|worker_threads)$/;

const layerOf = (path) =>
  LAYERS.indexOf(path.startsWith('commands/') ? 'commands' : (path.match(/^src\/(\w+)\//)?.[1] ?? 'cli'));
const files = ['src', 'commands'].flatMap((folder) =>
  readdirSync(root + folder, { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => `${folder}/${name}`),
);
const problems = [];
const valueImports = new Map();

for (const file of files) {
  const text = readFileSync(root + file, 'utf8');
  const mayAct = file.startsWith('src/host/');
  valueImports.set(file, []);
  if (layerOf(file) < 0) problems.push(`${file}: its folder is not a known layer`);
  for (const [, clause, from, loaded] of text.matchAll(
    /^(?:import|export) ([^;'=(]*?) from '(.+?)'|(?:import|getBuiltinModule)\('(.+?)'\)/gm,
  )) {
    const specifier = from ?? loaded;
    const isType = clause?.startsWith('type ');
    if (specifier.startsWith('.')) {
      const target = posix.join(posix.dirname(file), specifier).replace(/\.js$/, '.ts');
      if (layerOf(target) > layerOf(file))
        problems.push(`${file}: imports ${target}, which is a layer above it`);
      if (from && !isType) valueImports.get(file).push(target);
    } else if (!mayAct && !isType) {
      const names =
        specifier === 'node:fs'
          ? (clause ?? '*')
              .split(/[{},]/)
              .map((name) => name.trim())
              .filter(Boolean)
          : [];
      const acts = EFFECT_MODULES.test(specifier) || names.some((name) => !READ_ONLY_FS.test(name));
      if (acts) problems.push(`${file}: only src/host/ may write, spawn or connect (${specifier})`);
    }
  }
  const isShared = /^(commands|src\/(steps|files|archive|install|installers|publish))\//.test(file);
  if (isShared && /\bdryRun\b/.test(text)) problems.push(`${file}: only the Host knows of a dry run`);
  if (isShared && /runtime(\.name)? [!=]== '/.test(text))
    problems.push(`${file}: asks which runtime this is`);
}

const finished = new Set();
function visit(file, trail) {
  if (trail.includes(file))
    problems.push(`import cycle: ${[...trail.slice(trail.indexOf(file)), file].join(' -> ')}`);
  else if (!finished.has(file))
    for (const target of valueImports.get(file) ?? []) visit(target, [...trail, file]);
  finished.add(file);
}
for (const file of files) visit(file, []);

for (const problem of problems) console.error(problem);
process.exitCode = problems.length > 0 ? 1 : 0;
