import { mkdtempSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { MANAGERS } from '../support/judges.js';
import { listFiles, sandbox } from '../support/sandbox.js';
import { packageJson } from './support.js';

const CATALOGS = { catalog: { left: '^1.2.0' }, catalogs: { old: { right: '~0.1.0' } } };
const PNPM = { 'pnpm-workspace.yaml': JSON.stringify({ packages: ['libs/*'], ...CATALOGS }) };
const ROOTS = {
  npm: [{}, { 'package-lock.json': '{}' }],
  pnpm10: [
    { packageManager: 'pnpm@10.0.0' },
    { ...PNPM, '.npmrc': 'manage-package-manager-versions=false\n' },
  ],
  pnpm12: [{}, PNPM],
  yarn1: [{}, { 'yarn.lock': '# yarn lockfile v1\n' }],
  yarn4: [{}, { 'yarn.lock': '', '.yarnrc.yml': JSON.stringify(CATALOGS) }],
  bun: [{ ...CATALOGS, packageManager: 'bun@1.5.0' }, {}],
};

/** A workspace of `manager`, with the catalogs above and a member `b` at 3.4.5. `files` are those of the member `a`. */
export function workspace(manager, fields = {}, files = {}) {
  const [rootFields, rootFiles] = ROOTS[manager];
  const box = sandbox({
    'package.json': packageJson({ name: 'root', private: true, workspaces: ['libs/*'], ...rootFields }),
    ...rootFiles,
    LICENSE: "the root's licence\n",
    'libs/b/package.json': packageJson({ name: 'b', version: '3.4.5' }),
    'libs/a/package.json': packageJson({ name: 'a', ...fields }),
    ...Object.fromEntries(Object.entries(files).map(([path, text]) => [`libs/a/${path}`, text])),
  });
  Object.assign(box.env, {
    pnpm_config_offline: 'true',
    YARN_ENABLE_NETWORK: '0',
    YARN_ENABLE_TELEMETRY: '0',
  });
  return box;
}

/** The paths in the tarball that `pack` leaves in a new folder, with a star after the executable ones; and its package.json. */
function packed(box, pack) {
  const folder = mkdtempSync(join(box.temp, 'packed-'));
  pack(folder);
  box.tool(['tar', '-xf', readdirSync(folder)[0]], { cwd: folder });
  const root = join(folder, 'package');
  const files = listFiles(root).map((path) => (statSync(join(root, path)).mode & 0o100 ? `${path}*` : path));
  return { files, json: JSON.parse(box.read(join(root, 'package.json'))) };
}

export function packedByUs(box, cwd = 'libs/a') {
  return packed(box, (folder) => box.run(['bdist_npm', '--dist-dir', folder], { cwd }));
}

export function packedBy(manager, box, cwd = 'libs/a') {
  const words = (folder) =>
    ({
      yarn1: ['pack', '--offline', '--filename', join(folder, 'a.tgz')],
      yarn4: ['pack', '--out', join(folder, 'a.tgz')],
      bun: ['pm', 'pack', '--destination', folder],
    })[manager] ?? ['pack', '--pack-destination', folder];
  return packed(box, (folder) => box.tool([...MANAGERS[manager], ...words(folder)], { cwd }));
}
