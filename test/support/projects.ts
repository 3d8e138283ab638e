import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { PYTHON } from './judges.js';
import { config } from './sandbox.js';

/** `3.11` */
export const PYTHON_VERSION = spawnSync(
  PYTHON,
  ['-c', 'import sys; print("%d.%d" % sys.version_info[:2], end="")'],
  {
    encoding: 'utf8',
  },
).stdout;
export const CACHE_TAG = `cpython-${PYTHON_VERSION?.replace('.', '')}`;

/** Makes `folder` hold a project of just these keys and files. */
export function writeProject(box, folder, keys, files) {
  if (box.exists(folder)) box.remove(folder);
  const all = { 'setup.config.json': config(keys), ...files };
  return box.write(Object.fromEntries(Object.entries(all).map(([path, text]) => [join(folder, path), text])));
}

export function python(box, code, path, interpreter = PYTHON) {
  return box.tool([interpreter, '-c', code], { env: { PYTHONPATH: path && box.path(path) } }).trim();
}

export function node(box, code, path) {
  return box
    .tool([process.execPath, '-p', code], { cwd: box.temp, env: { NODE_PATH: path && box.path(path) } })
    .trim();
}

/** An environment in which no Python can be found. */
export function withoutPython(box) {
  return { env: { PATH: box.temp }, cwd: box.temp };
}
