// Holds the code to docs/architecture.md: imports go one way, and each kind of knowledge stays in its room.
import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { root } from './constants.mjs';

/** A room imports only from rows before it, so those of one row do not know each other. */
const ROWS = [
  ['project'],
  ['files'],
  ['host'],
  ['archive', 'compile'],
  ['output'],
  ['target'],
  ['repo'],
  ['config'],
  ['runtime'],
  ['python', 'node'],
  ['engine'],
  ['build'],
  ['install'],
  ['formats'],
  ['release', 'describe'],
  ['commands'],
  ['cli'],
];
const READ_ONLY_FS =
  /^(type .*|accessSync|closeSync|constants|existsSync|fstatSync|lstatSync|openSync|readdirSync|readFileSync|readlinkSync|readSync|realpathSync|statSync|createReadStream)$/;
const EFFECT_MODULES = /^node:(child_process|fs\/promises|https?|net|tls|worker_threads)$/;
/** The code that may know one runtime: its own room, the table, a share, and what only that runtime has. */
const OF_ONE_RUNTIME =
  /^src\/(python|node)\/|^src\/engine\/runtimes\.ts$|\/(python|node)[\w-]*\.ts$|^src\/formats\/(wheel|egg|npm)\/|^src\/release\/(pypi|npm)\//;
/** What may not be written where, with the reason. */
const RULES = [
  [/^(commands|src\/(?!host|engine|cli))/, /\bdryRun\b/, 'only the Host knows of a dry run'],
  [/^/, /\b(format|rules)(\.name)? [!=]== '(deb|rpm)'/, 'asks which Linux format this is'],
  [
    /^(?!src\/python\/read\/)/,
    /\w\??\.(setuptools|handover)\b/,
    'only a backend knows of setuptools or a hand-over',
  ],
  [
    /^(?!src\/files\/text\.ts)/,
    /\.bytes\(\)\s*\??\.toString\(('utf-?8')?\)|\$\{[\w.?]*\.bytes\(\)\}/,
    'decodes a file itself: use contentText, lenientText or scanText of src/files/text.ts',
  ],
  [
    /^(?!src\/(host\/|files\/(content|templates)\.ts|target\/journal\.ts))/,
    /(?<!`)readFileSync\(.*('utf-?8'|\)\.toString\()/,
    'reads text past the decoder and the limits: use readText of src/files/text.ts',
  ],
  [/^/, /^(?![\s\S]*integersAsBigInt)[\s\S]*\bparse\b.*'smol-toml'/, 'parses TOML without integersAsBigInt'],
];
const NAMES_RUNTIME = /[rR]untime(Name|\.name)? [!=]== '|runtimes\.get\('/;

const base = process.argv[2] ?? root;
const roomOf = (path) =>
  path.startsWith('commands/') ? 'commands' : (path.match(/^src\/(\w+)\//)?.[1] ?? 'cli');
const rowOf = (path) => ROWS.findIndex((rooms) => rooms.includes(roomOf(path)));
const files = ['src', 'commands'].flatMap((folder) =>
  readdirSync(join(base, folder), { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => `${folder}/${name.replaceAll('\\', '/')}`),
);
const problems = [];
const imports = new Map();

function acts(specifier, clause = '*') {
  const names = specifier === 'node:fs' ? clause.split(/[{},]/).map((name) => name.trim()) : [];
  return EFFECT_MODULES.test(specifier) || names.some((name) => name && !READ_ONLY_FS.test(name));
}

for (const file of files) {
  const text = readFileSync(join(base, file), 'utf8');
  const code = text.replace(/^\s*(\/\/|\/?\*).*/gm, '');
  const isShared = !OF_ONE_RUNTIME.test(file) && !/^ {2}only: \{ runtime/m.test(text);
  const fault = (problem) => problems.push(`${file}: ${problem}`);
  imports.set(file, []);
  if (rowOf(file) < 0) fault('its folder is not a known room');
  for (const [, clause, from, loaded] of code.matchAll(
    /^(?:import|export) ([^;'=(]*?) from '(.+?)'|(?:import|require|getBuiltinModule)\(\s*'(.+?)'/gm,
  )) {
    const specifier = from ?? loaded;
    if (!specifier.startsWith('.')) {
      if (roomOf(file) !== 'host' && !clause?.startsWith('type ') && acts(specifier, clause))
        fault(`only src/host/ may write, spawn or connect (${specifier})`);
      continue;
    }
    const target = posix.join(posix.dirname(file), specifier).replace(/\.js$/, '.ts');
    imports.get(file).push(target);
    if (roomOf(target) !== roomOf(file) && rowOf(target) >= rowOf(file))
      fault(`imports ${target}, whose room does not come before its own`);
    if (isShared && /^src\/(python|node)\//.test(target)) fault(`is shared code, and imports ${target}`);
  }
  if (isShared && NAMES_RUNTIME.test(code)) fault('is shared code, and asks for one runtime by name');
  for (const [where, forbidden, reason] of RULES) if (where.test(file) && forbidden.test(code)) fault(reason);
}

// Types and `import()` count too: a circle of either kind means that neither file can be understood first.
const finished = new Set();
function visit(file, trail) {
  if (trail.includes(file))
    problems.push(`import cycle: ${[...trail.slice(trail.indexOf(file)), file].join(' -> ')}`);
  else if (!finished.has(file)) for (const target of imports.get(file) ?? []) visit(target, [...trail, file]);
  finished.add(file);
}
for (const file of files) visit(file, []);

for (const problem of problems) console.error(problem);
process.exitCode = problems.length > 0 ? 1 : 0;
