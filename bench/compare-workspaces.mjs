// Packs the members of monorepos with pkgsetup and with each one's own package manager, and prints how they differ.
//   node bench/compare-workspaces.mjs [--stray] [--most N] REPOSITORY...
// It needs `npm run judges`. Each repository is copied first; nothing is installed, and no script of it runs.
// --stray adds files that a working copy tends to have; --most compares N public members of each, evenly spread.
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual, parseArgs } from 'node:util';
import { minimatch } from 'minimatch';
import { parse, stringify } from 'yaml';
import { addStrayFiles, pack } from './tarballs.mjs';

const own = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const judge = (path) => own(`.judges/nodes/node_modules/${path}`);
const NODE = process.execPath;
const MANAGERS = {
  npm: { command: ['npm', 'pack', '--loglevel=error', '--pack-destination'] },
  'pnpm@10': {
    home: own('node_modules/pnpm'),
    command: [NODE, own('node_modules/pnpm/bin/pnpm.cjs'), 'pack', '--pack-destination'],
  },
  'pnpm@12': { home: judge('pnpm12'), command: [judge('pnpm12/pnpm'), 'pack', '--pack-destination'] },
  'yarn@1': {
    home: judge('yarn1'),
    command: [NODE, judge('yarn1/bin/yarn.js'), 'pack', '--offline', '--filename'],
    file: 'a.tgz',
  },
  'yarn@4': {
    home: judge('yarn4'),
    command: [NODE, judge('yarn4/bin/yarn.js'), 'pack', '--out'],
    file: 'a.tgz',
  },
  bun: { home: judge('bun'), command: [judge('bun/bin/bun'), 'pm', 'pack', '--destination'] },
};
const QUIET = {
  pnpm_config_offline: 'true',
  npm_config_update_notifier: 'false',
  YARN_ENABLE_NETWORK: '0',
  YARN_ENABLE_TELEMETRY: '0',
  YARN_IGNORE_PATH: '1',
};

const read = (path, parser = JSON.parse) =>
  fs.existsSync(path) ? parser(fs.readFileSync(path, 'utf8').replace(/^\ufeff/, '')) : undefined;
const textsIn = (value) =>
  typeof value === 'object' && value ? Object.values(value).flatMap(textsIn) : [value];

function edit(folder, change) {
  const json = read(join(folder, 'package.json'));
  change(json);
  fs.writeFileSync(join(folder, 'package.json'), `${JSON.stringify(json, null, 2)}\n`);
}

/** The nearest of the pinned releases, which the copy then asks for, so that none is downloaded. */
function adoptManager(root) {
  const [name, version] = read(join(root, 'package.json')).packageManager?.split('@') ?? [];
  const has = (file) => fs.existsSync(join(root, file));
  const major = Number.parseInt(version, 10);
  const key =
    name === 'pnpm' || has('pnpm-workspace.yaml')
      ? `pnpm@${major <= 10 ? 10 : 12}`
      : has('bun.lock') || has('bun.lockb')
        ? 'bun'
        : has('yarn.lock')
          ? `yarn@${has('.yarnrc.yml') ? 4 : 1}`
          : 'npm';
  const { home } = MANAGERS[key];
  edit(root, (json) => {
    delete json.devEngines;
    delete json.engines;
    if (name && home) json.packageManager = `${name}@${read(join(home, 'package.json')).version}`;
    // pnpm 12 would look itself up in the registry.
    if (key === 'pnpm@12') delete json.packageManager;
  });
  const pnpm = read(join(root, 'pnpm-workspace.yaml'), parse);
  if (pnpm?.configDependencies)
    fs.writeFileSync(
      join(root, 'pnpm-workspace.yaml'),
      stringify({ ...pnpm, configDependencies: undefined }),
    );
  const settings = read(join(root, '.yarnrc.yml'), parse);
  if (settings) fs.writeFileSync(join(root, '.yarnrc.yml'), stringify({ ...settings, plugins: undefined }));
  return key;
}

function membersOf(root) {
  const { workspaces } = read(join(root, 'package.json'));
  const patterns =
    read(join(root, 'pnpm-workspace.yaml'), parse)?.packages ?? workspaces.packages ?? workspaces;
  const fits = (path, pattern) => minimatch(path, join(pattern.replace(/^!/, ''), 'package.json'));
  return fs
    .readdirSync(root, { recursive: true })
    .filter((path) => basename(path) === 'package.json' && !path.includes('node_modules'))
    .filter((path) => patterns.findLast((pattern) => fits(path, pattern))?.startsWith('!') === false)
    .sort()
    .map((path) => ({ path: dirname(path), json: read(join(root, path)) }));
}

/** Stands in for an install and a build: links to the siblings, and a file behind each entry. */
function prepare(root, { path, json }, members, key) {
  const folder = join(root, path);
  edit(folder, ({ scripts = {} }) => {
    for (const event of ['prepack', 'prepare', 'postpack'].filter((name) => scripts[name]))
      scripts[event] = key === 'yarn@4' ? undefined : 'exit 0';
  });
  const needs = {
    ...json.dependencies,
    ...json.devDependencies,
    ...json.peerDependencies,
    ...json.optionalDependencies,
  };
  for (const sibling of key === 'pnpm@10' ? members.filter((member) => member.json.name in needs) : []) {
    const link = join(folder, 'node_modules', sibling.json.name);
    fs.mkdirSync(dirname(link), { recursive: true });
    if (!fs.existsSync(link)) fs.symlinkSync(join(root, sibling.path), link);
  }
  const entries = [json, json.publishConfig ?? {}].map(({ main, module, types, exports, bin }) => [
    main,
    module,
    types,
    exports,
    bin,
  ]);
  for (const entry of textsIn(entries).filter((text) => /^[^*]+\.\w+$/.test(text ?? ''))) {
    fs.mkdirSync(dirname(join(folder, entry)), { recursive: true });
    if (!fs.existsSync(join(folder, entry))) fs.writeFileSync(join(folder, entry), '\n');
  }
}

function differences(ours, theirs) {
  if (ours.error || theirs.error)
    return [`pkgsetup: ${ours.error ?? 'packs'}`, `manager: ${theirs.error ?? 'packs'}`];
  return [...new Set([...ours.files.keys(), ...theirs.files.keys()])].flatMap((path) => {
    const [our, their] = [ours, theirs].map(
      ({ files }) => files.has(path) && Buffer.concat(files.get(path).chunks),
    );
    if (!our || !their) return `only ${our ? 'pkgsetup' : 'the manager'}: ${path}`;
    if (path !== 'package/package.json') {
      if (!our.equals(their)) return `content: ${path}`;
      return ours.files.get(path).isExecutable === theirs.files.get(path).isExecutable ? [] : `mode: ${path}`;
    }
    const [a, b] = [JSON.parse(our), JSON.parse(their)];
    return Object.keys({ ...a, ...b })
      .filter((field) => !isDeepStrictEqual(a[field], b[field]))
      .map((field) => `${field}: ${JSON.stringify(a[field])}, the manager ${JSON.stringify(b[field])}`);
  });
}

function compare(repository, { stray, most = Infinity }) {
  const scratch = fs.mkdtempSync(join(tmpdir(), 'pkgsetup-compare-'));
  try {
    const root = join(scratch, 'repository');
    fs.cpSync(repository, root, { recursive: true, verbatimSymlinks: true });
    const key = adoptManager(root);
    const members = membersOf(root);
    const all = members.filter(({ json }) => !json.private && json.version);
    const count = Math.min(all.length, Number(most));
    const chosen = Array.from({ length: count }, (_, at) => all[Math.floor((at * all.length) / count)]);
    const variables = { ...QUIET, HOME: scratch };
    const counts = { equal: 0, different: 0, refused: 0 };
    for (const [at, member] of chosen.entries()) {
      const folder = join(root, member.path);
      prepare(root, member, members, key);
      // A yarn.lock would make the member a project of its own.
      if (stray) addStrayFiles(folder, key.startsWith('yarn') ? ['yarn.lock'] : []);
      const { command, file } = MANAGERS[key];
      const ours = pack(
        [NODE, own('dist/cli.js'), 'bdist_npm', '--dist-dir'],
        folder,
        join(scratch, `ours-${at}`),
        { variables },
      );
      const theirs = pack(command, folder, join(scratch, `theirs-${at}`), { variables, file });
      // Yarn ships an .npmrc, and pkgsetup on purpose does not.
      const found = differences(ours, theirs).filter((line) => !/^only the manager: .*\/\.npmrc$/.test(line));
      counts[ours.error && theirs.error ? 'refused' : found.length > 0 ? 'different' : 'equal']++;
      for (const line of found) console.log(`    ${member.path}: ${line}`);
    }
    const { equal, different, refused } = counts;
    console.log(
      `${basename(repository)} (${key}): ${count} of ${all.length} members; ${equal} equal, ${different} different, ${refused} refused by both`,
    );
    return different;
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
}

const { values, positionals } = parseArgs({
  options: { stray: { type: 'boolean' }, most: { type: 'string' } },
  allowPositionals: true,
});
if (positionals.length === 0) {
  console.error('usage: node bench/compare-workspaces.mjs [--stray] [--most N] REPOSITORY...');
  process.exit(2);
}
process.exitCode = positionals.map((repository) => compare(repository, values)).some(Boolean) ? 1 : 0;
