// What the comparisons with Node's package managers share.
import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { list } from 'tar';

const STRAY_EVERYWHERE = [
  ...['.DS_Store', '._fork', '.npmrc', '.a.js.swp', 'a.js.orig', 'npm-debug.log', 'notes.tmp', 'keep.tmp'],
  ...['package-lock.json', 'yarn.lock', 'README.stray.md', 'LICENSE.stray~', 'CHANGELOG.stray', 'größe.js'],
  ...['.git/stray', 'CVS/Root', 'node_modules/stray/index.js', 'coverage/lcov.info', 'build/config.gypi'],
];

export function addStrayFiles(root, notAtTop = []) {
  const folders = fs
    .readdirSync(root, { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && !/^(\.|node_modules$)/.test(entry.name))
    .map(({ name }) => name)
    .sort()
    .slice(0, 3);
  const add = (path, text) => {
    if (notAtTop.includes(path) || fs.existsSync(join(root, path))) return;
    fs.mkdirSync(dirname(join(root, path)), { recursive: true });
    fs.writeFileSync(join(root, path), text);
  };
  for (const [index, folder] of ['', ...folders].entries()) {
    for (const name of STRAY_EVERYWHERE) add(join(folder, name), name.endsWith('.json') ? '{}\n' : '\n');
    add(join(folder, '.gitignore'), 'coverage/\n*.tmp\n!keep.tmp\n');
    if (index === 2) add(join(folder, '.npmignore'), '/größe.js\nchangelog*\n');
  }
}

/** Runs `command`, whose last word is to be the new `folder`, and reads the tarball that it leaves there. */
export function pack(command, cwd, folder, { variables = {}, file = '' } = {}) {
  fs.mkdirSync(folder);
  const env = {
    ...process.env,
    npm_config_offline: 'true',
    npm_config_cache: `${folder}-cache`,
    ...variables,
  };
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(command[0], [...command.slice(1), join(folder, file)], {
    cwd,
    env,
    encoding: 'utf8',
    maxBuffer: 1 << 28,
  });
  const seconds = (performance.now() - start) / 1000;
  if (status !== 0)
    return { error: (stderr.trim() || stdout.trim()).split('\n').slice(0, 3).join(' ').slice(0, 300) };
  const [name] = fs.readdirSync(folder);
  const files = new Map();
  const onReadEntry = (entry) => {
    if (entry.type === 'Directory') return;
    const file = { chunks: [], isExecutable: Boolean(entry.mode & 0o100) };
    files.set(entry.path.replace('/./', '/'), file);
    entry.on('data', (chunk) => file.chunks.push(chunk));
  };
  list({ file: join(folder, name), sync: true, onReadEntry });
  return { name, files, seconds, size: fs.statSync(join(folder, name)).size };
}
