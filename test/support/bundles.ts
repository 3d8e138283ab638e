import { createHash } from 'node:crypto';
import { mkdirSync, symlinkSync } from 'node:fs';
import { pythonProject } from '../formats/linux.js';
import { wheel } from './archives.js';
import { current } from './judges.js';
import { PYTHON_VERSION } from './projects.js';

export const MINOR = Number(PYTHON_VERSION.split('.')[1]);

function made(name, { requires = [], python = '>=3.7', files = {}, tag = 'py3-none-any' } = {}) {
  const info = `${name}-1.0.dist-info`;
  const lines = [`Name: ${name}`, 'Version: 1.0', 'License: MIT', `Requires-Python: ${python}`];
  const bytes = wheel(
    { [`${name}.py`]: `NAME = "${name}"\n`, [`${info}/licenses/LICENSE`]: `Terms of ${name}`, ...files },
    {
      info,
      metadata: `${[...lines, ...requires.map((text) => `Requires-Dist: ${text}`)].join('\n')}\n`,
      format: `Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: ${tag}\n`,
    },
  );
  return [`../wheels/${name}-1.0-${tag}.whl`, bytes];
}

const WHEELS = Object.fromEntries([
  made('base', { python: '>=3.8' }),
  made('mid', { requires: ['base', `backport; python_version < "${PYTHON_VERSION}"`] }),
  made('backport'),
  made('web'),
  made('fast', { files: { 'fast_here.so': '' } }),
  made('fast', { files: { 'fast_arm.so': '' }, tag: `cp3${MINOR}-cp3${MINOR}-manylinux2014_aarch64` }),
  made('fast', { files: { 'fast_windows.pyd': '' }, tag: `cp3${MINOR}-cp3${MINOR}-win_amd64` }),
]);

export function pinned(...names) {
  const hashOf = (name) =>
    createHash('sha256').update(WHEELS[`../wheels/${name}-1.0-py3-none-any.whl`]).digest('hex');
  const marker = (name) => (name === 'backport' ? ` ; python_version < "${PYTHON_VERSION}"` : '');
  return names.map((name) => `${name}==1.0${marker(name)} --hash=sha256:${hashOf(name)}\n`).join('');
}

const PROGRAM = `import importlib.metadata, subprocess, sys
def main():
    import base
    child = subprocess.check_output([sys.executable, "-c", "import mid; print(mid.NAME, end='')"], text=True)
    print(base.NAME, child, importlib.metadata.version("mid"), *sys.argv[1:])
def serve():
    import web
    print(web.NAME)
`;

/** A project with a bare Python, and a folder of wheels as uv's only source. */
export function application(keys = {}, files = {}) {
  const box = pythonProject(
    { installRequires: ['mid'], extrasRequire: { web: ['web'] }, pythonRequires: '>=3.7', ...keys },
    { 'demo/__init__.py': PROGRAM, ...WHEELS, ...files },
  );
  box.venv({ bare: true });
  mkdirSync(box.path('../bin'));
  symlinkSync(current('uv'), box.path('../bin/uv'));
  box.write({ '../uv.toml': `no-index = true\nfind-links = [${JSON.stringify(box.path('../wheels'))}]\n` });
  Object.assign(box.env, {
    VIRTUAL_ENV: box.path('../venv'),
    PATH: `${box.path('../bin')}:${box.env.PATH}`,
    UV_CONFIG_FILE: box.path('../uv.toml'),
    UV_NO_CACHE: '1',
  });
  return box;
}
