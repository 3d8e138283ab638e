import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readdirSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect } from 'vitest';
import {
  bareMachine,
  buildSystem,
  moduleWheel,
  publish,
  tinyBackend,
} from '../python/build-environment-support.js';
import { artifact, fromZip, pyproject } from '../python/support.js';
import { current, testWith } from '../support/judges.js';
import { PYTHON_VERSION } from '../support/projects.js';
import { CLI, sandbox, snapshot } from '../support/sandbox.js';
import { mockServer } from '../support/servers.js';

const JUDGES = ['python:venv', 'current', 'unzip'];
const CACHE = '../home/.cache/pkgsetup/build-environments';
const WHEELS = [tinyBackend('1.0'), tinyBackend('2.0'), tinyBackend('3.0'), moduleWheel('helper', '1.5')];

function project(requires, installer) {
  const box = publish(sandbox({ 'pyproject.toml': buildSystem('tiny', requires) + pyproject() }), WHEELS);
  const env = { ...bareMachine(box, installer), PIP_FIND_LINKS: box.path('../wheels') };
  return { box, env, made: () => fromZip(box, artifact(box, '.whl'), 'made.txt') };
}

testWith(
  JUDGES,
  'a backend outside the range never builds; the environment is made once, and serves offline',
  () => {
    const { box, env, made } = project(['tiny>=2,<3', 'absent; os_name == "none"'], 'uv');
    const site = `../venv/lib/python${PYTHON_VERSION}/site-packages`;
    for (const file of ['tiny-1.0', 'helper-1.5'])
      box.tool(['unzip', '-q', `../wheels/${file}-py3-none-any.whl`, '-d', site]);
    const venv = snapshot(box.path('../venv'));
    expect(box.fails('--offline bdist_wheel', 1, { env })).toMatch(
      /tiny.*>=2.* which has tiny 1.0.*--offline forbids/,
    );
    expect(box.run('bdist_wheel', { env }).stdout).toMatch(/installing tiny.* with uv/);
    expect(made()).toBe('2.0 1.5');
    expect(snapshot(box.path('../venv'))).toEqual(venv);
    box.remove('../wheels');
    box.remove('dist');
    expect(
      box.expectTrueDryRun('--offline bdist_wheel', { env }).actions.map(({ action }) => action),
    ).not.toContain('run');
    expect(made()).toBe('2.0 1.5');

    box.write({ 'pyproject.toml': buildSystem('tiny', ['tiny']) + pyproject() }).remove('../home/.cache');
    box.run('bdist_wheel', { env });
    expect(made()).toBe('1.0 1.5');
    expect(box.exists(CACHE)).toBe(false);
  },
);

testWith(JUDGES, 'a dry run with no environment lists the command, and downloads nothing', async () => {
  const { box, env } = project(['tiny'], 'uv');
  const { origin, requests } = await mockServer();
  const before = snapshot(box.base);
  const { stdout, stderr } = box.run('-n sdist bdist_wheel', { env: { ...env, UV_DEFAULT_INDEX: origin } });
  expect(stdout).toMatch(/uv pip install .* tiny/);
  expect(stdout + stderr).toContain('the file list and the later steps depend on this command');
  expect(requests()).toEqual([]);
  expect(snapshot(box.base)).toEqual(before);
});

testWith(JUDGES, "pip fills the environment of an interpreter that has none, from uv's index", async () => {
  const { box, env, made } = project(['tiny==2.0', 'helper'], 'pip');
  box.write({ 'uv.toml': '[[index]]\nurl = "../simple"\ndefault = true\n' });
  const unset = { PIP_NO_INDEX: undefined, PIP_FIND_LINKS: undefined, UV_DEFAULT_INDEX: undefined };
  // If uv's index were passed by, pip would ask this server and no registry.
  const proxy = { PIP_CONFIG_FILE: '/dev/null', PIP_PROXY: (await mockServer()).origin, PIP_RETRIES: '0' };
  const elsewhere = { PIP_USER: '1', PIP_TARGET: box.path('../target') };
  expect(box.run('bdist_wheel', { env: { ...env, ...unset, ...proxy, ...elsewhere } }).stdout).toContain(
    'with pip',
  );
  expect(made()).toBe('2.0 1.5');
  expect(box.exists('../target')).toBe(false);
});

testWith(JUDGES, "uv takes pip.conf's index; runs at once share one download", async () => {
  const { box, env, made } = project(['tiny', 'helper'], 'uv');
  box.write({
    '../pip.conf': `[global]\nindex-url = ${pathToFileURL(box.path('../simple'))}\nextra-index-url =\n`,
  });
  const settings = {
    ...box.env,
    ...env,
    PIP_CONFIG_FILE: box.path('../pip.conf'),
    PIP_NO_INDEX: undefined,
    PIP_FIND_LINKS: undefined,
    UV_DEFAULT_INDEX: undefined,
    HTTPS_PROXY: (await mockServer()).origin,
  };
  for (const copy of ['../b', '../c']) cpSync(box.root, box.path(copy), { recursive: true });
  const outputs = await Promise.all(
    ['.', '../b', '../c'].map(async (folder) => {
      const child = spawn(process.execPath, [CLI, 'bdist_wheel'], { cwd: box.path(folder), env: settings });
      const [[status], ...printed] = await Promise.all([
        once(child, 'exit'),
        child.stdout.toArray(),
        child.stderr.toArray(),
      ]);
      expect(status, printed.join()).toBe(0);
      return printed.join();
    }),
  );
  expect(outputs.filter((text) => text.includes('into a build environment'))).toHaveLength(1);
  expect(made()).toBe('3.0 1.5');
});

testWith(JUDGES, 'a constraint, or a change to a local requirement, makes a new environment', () => {
  const { box, env, made } = project([], 'uv');
  const local = pathToFileURL(box.path('../wheels', WHEELS[3][0]));
  box.write({ 'pyproject.toml': buildSystem('tiny', ['tiny', `helper @ ${local}`]) + pyproject() });
  box.run('bdist_wheel', { env });
  publish(box, [moduleWheel('helper', '1.5', 'VERSION = "edited"')]).run('bdist_wheel', { env });
  expect(made()).toBe('3.0 edited');
  box.write({ '../limits.txt': 'tiny<3' });
  box.run('bdist_wheel', { env: { ...env, PIP_CONSTRAINT: box.path('../limits.txt') } });
  expect(made()).toBe('2.0 edited');
});

testWith('python:venv', 'a library that fails on the stand-in sends setup.py to setuptools', () => {
  const box = sandbox({
    'setup.py': 'import helper',
    [`../venv/lib/python${PYTHON_VERSION}/site-packages/helper.py`]:
      'import sys\nsys.modules["setuptools.extension"]',
  });
  expect(box.fails('--offline sdist', 1, { env: bareMachine(box) })).toContain('(setup.py uses helper)');
});

for (const installer of ['uv', 'pip']) {
  testWith(
    JUDGES,
    `a download that fails under ${installer} is a short error that names the requirement`,
    async () => {
      const { box, env } = project(['tiny', 'absent>=4'], installer);
      const { port } = await mockServer({ script: Array(20).fill([404, 'No.']) });
      const index = `http://me:sesame@127.0.0.1:${port}/simple`;
      const sources = { UV_DEFAULT_INDEX: index, PIP_CONFIG_FILE: '/dev/null', PIP_NO_INDEX: undefined };
      const message = box.fails('bdist_wheel', 1, { env: { ...env, ...sources, PIP_INDEX_URL: index } });
      expect(message).toContain(`${installer} could not install absent>=4, which`);
      expect(message).not.toContain('sesame');
      expect(message.trim().split('\n').length).toBeLessThan(8);
      expect(readdirSync(box.path(CACHE))).toEqual([]);
      expect(box.exists('dist')).toBe(false);
    },
  );
}

testWith(
  JUDGES,
  'a setup.py that imports a build requirement gets it, even if it would go on without',
  () => {
    const box = sandbox({
      'pyproject.toml': buildSystem('setuptools.build_meta', ['setuptools', 'helper>=1']),
      'setup.py':
        "from setuptools import setup\ntry:\n    from helper import VERSION\nexcept:\n    VERSION = '0'\nsetup(name='demo', version=VERSION)",
    });
    publish(box, WHEELS);
    const judges = box.tool([
      current('python'),
      '-c',
      'import site; print(site.getsitepackages()[0], end="")',
    ]);
    const [info] = readdirSync(judges).filter((name) => name.startsWith('setuptools-'));
    const parts = ['setuptools', '_distutils_hack', 'distutils-precedence.pth', info];
    const packed = box.path(`../wheels/${info.replace('.dist-info', '')}-py3-none-any.whl`);
    box.tool([current('python'), '-m', 'zipfile', '-c', packed, ...parts], { cwd: judges });
    const env = { ...bareMachine(box, 'uv'), PIP_FIND_LINKS: box.path('../wheels') };
    expect(box.run('sdist', { env }).stdout).toContain('handing over to setuptools: setup.py uses helper');
    expect(box.files('dist')).toEqual(['demo-1.5.tar.gz']);
    box.write({ 'setup.py': "import json\nfrom setuptools import setup\nsetup(name='demo', version='2')" });
    expect(box.run('sdist', { env }).stdout).not.toContain('handing over');
  },
);
