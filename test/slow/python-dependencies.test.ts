import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { bareMachine, publish } from '../python/build-environment-support.js';
import { wheel } from '../support/archives.js';
import { collect, titles } from '../support/dependencies.js';
import { current, testWith } from '../support/judges.js';
import { PYTHON_VERSION } from '../support/projects.js';
import { sandbox, snapshot } from '../support/sandbox.js';
import { basic, startServer } from '../support/servers.js';

const JUDGES = ['python:venv', 'current'];
const SITE = `../out/lib/python${PYTHON_VERSION}/site-packages`;

function made(name, version, requires = [], files = {}, tag = 'py3-none-any') {
  const info = `${name}-${version}.dist-info`;
  const lines = [`Name: ${name}`, `Version: ${version}`, ...requires.map((text) => `Requires-Dist: ${text}`)];
  const bytes = wheel(
    { [`${name}.py`]: `VERSION = "${version}"\n`, [`${info}/licenses/LICENSE`]: 'Terms', ...files },
    {
      info,
      metadata: `${lines.join('\n')}\n`,
      format: `Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: ${tag}\n`,
    },
  );
  return [`${name}-${version}-${tag}.whl`, bytes];
}

const WHEELS = [
  made('base', '1.0'),
  made('base', '2.0'),
  made('mid', '1.0', ['base', 'colour; sys_platform == "win32"'], {
    'mid-1.0.data/scripts/mid-tool': '#!python\nprint("tool")\n',
    'mid-1.0.data/data/share/mid.txt': 'data',
  }),
  made('old', '1.0', ['base<2']),
  made('modern', '1.0', ['base>=2']),
  made('web', '1.0'),
  made('colour', '1.0'),
  made('fast', '1.0', [], { 'fast.pyd': '' }, 'py3-none-win_amd64'),
];
const hashOf = (start) =>
  createHash('sha256')
    .update(WHEELS.find(([file]) => file.startsWith(start))[1])
    .digest('hex');
const pinned = (...names) =>
  names.map((name) => `${name.replace('-', '==')} \\\n  --hash=sha256:${hashOf(name)}\n`).join('');

function application(requires, more = '') {
  return {
    'pyproject.toml': `[build-system]\nrequires = ["flit_core"]\nbuild-backend = "flit_core.buildapi"
[project]\nname = "app"\nversion = "1.0"\ndescription = "An application"\nrequires-python = ">=3.8"
dependencies = ${JSON.stringify(requires)}\nscripts = {app = "app:main"}\noptional-dependencies = {web = ["web"]}\n${more}`,
    'app.py': 'def main():\n    import base\n    print(base.VERSION)\n',
  };
}

/** A project, and a loopback index that asks for a password. */
async function machine(installer, files) {
  const box = publish(sandbox(files), WHEELS);
  const { origin, log } = await startServer('./index-server.mjs', {
    served: box.base,
    login: basic('me:s3cret'),
  });
  const index = `${origin.replace('//', '//me:s3cret@')}/simple`;
  Object.assign(box.env, bareMachine(box, installer), {
    PIP_CONFIG_FILE: '/dev/null',
    PIP_NO_INDEX: undefined,
    PIP_INDEX_URL: index,
    UV_DEFAULT_INDEX: index,
    UV_NO_CACHE: '1',
  });
  const installed = () =>
    box.files(SITE).flatMap((path) => /^(.*)\.dist-info\/RECORD$/.exec(path)?.[1] ?? []);
  return { box, origin, installed, requests: () => readFileSync(log, 'utf8') };
}

for (const installer of ['uv', 'pip']) {
  testWith(
    JUDGES,
    `${installer}: --with-deps keeps what is at hand, fetches the rest, and the command runs`,
    async () => {
      const { box, installed, requests } = await machine(installer, application(['mid']));
      box.run('install ../wheels/base-1.0-py3-none-any.whl --prefix ../out');
      box.run('install --with-deps --extras web --prefix ../out');
      expect(installed()).toEqual(['app-1.0', 'base-1.0', 'mid-1.0', 'web-1.0']);
      expect(requests()).not.toContain('base-');
      expect(['app', 'mid-tool'].map((name) => box.tool([box.path('../out/bin', name)]))).toEqual([
        '1.0\n',
        'tool\n',
      ]);
      expect(box.read('../out/share/mid.txt')).toBe('data');
      expect(
        box
          .files('../out')
          .map((path) => box.read(`../out/${path}`))
          .join(),
      ).not.toContain('s3cret');
      expect(box.files('../tmp')).toEqual([]);
    },
  );

  testWith(
    JUDGES,
    `${installer}: a lock file gives another platform's wheels, and a wrong hash is named`,
    async () => {
      const { box } = await machine(installer, {
        'requirements.txt': pinned('base-1.0', 'colour-1.0', 'fast-1.0', 'mid-1.0', 'web-1.0'),
      });
      const request = { payload: { requirements: ['mid', 'fast'] }, fetch: true, platform: 'win-amd64' };
      const found = await collect(box, 'python', request);
      expect(titles(found)).toEqual(['base 1.0', 'colour 1.0', 'fast 1.0', 'mid 1.0']);
      expect(found[0].licenseFiles).toEqual(['base-1.0.dist-info/licenses/LICENSE']);
      // The same for both installers, and in every folder.
      expect(found[0].hash()).toMatch(/^f080334539506989735fe40bd5ec8e8e/);
      box.write({ 'requirements.txt': pinned('base-1.0').replace(hashOf('base-1.0'), hashOf('web')) });
      await expect(
        collect(box, 'python', { payload: { requirements: ['base'] }, fetch: true }),
      ).rejects.toThrow('requirements.txt: the download of base 1.0 does not match its hash');
    },
  );
}

testWith(JUDGES, 'nothing is fetched unless it is asked for, nor in a dry run or offline', async () => {
  const { box, requests } = await machine('uv', application(['mid']));
  expect(box.run('install --prefix ../out --extras web').stderr).toContain('unmet dependencies: mid, web');
  const before = snapshot(box.base);
  expect(box.run('-n install --with-deps --prefix ../out').stdout).toMatch(/run .*uv pip install .* mid/);
  expect(box.fails('--offline install pypi:mid --prefix ../out')).toContain(
    '--offline forbids downloading mid',
  );
  expect(box.fails('install mid --prefix ../out', 2)).toContain('neither a path nor a command');
  expect(box.fails('install pypi:--pre --prefix ../out', 2)).toContain('is not a requirement');
  expect(requests()).toBe('');
  expect(snapshot(box.base)).toEqual(before);
});

testWith(
  JUDGES,
  'an install by name suits its neighbours, or names the clash and changes nothing',
  async () => {
    const { box, installed } = await machine('uv', {});
    box.run('install pypi:mid pypi:old==1.0 --prefix ../out');
    expect(installed()).toEqual(['base-1.0', 'mid-1.0', 'old-1.0']);
    const before = snapshot(box.path('../out'));
    expect(box.fails('install pypi:modern --prefix ../out')).toContain(
      'old 1.0 needs base<2, and this would install base 2.0 (modern 1.0 needs base>=2)',
    );
    expect(snapshot(box.path('../out'))).toEqual(before);
    // The dependencies wait for the application's own check.
    box.write({ [`../other/lib/python${PYTHON_VERSION}/site-packages/modern.py`]: 'mine' });
    expect(box.fails('install pypi:modern --prefix ../other')).toContain('no record owns it');
    expect(box.files('../other')).toHaveLength(1);
  },
);

testWith(JUDGES, 'a download that fails, hangs or is cut leaves nothing, and shows no password', async () => {
  const { box } = await machine('uv', application(['mid']));
  for (const fault of ['fail', 'hang', 'cut']) {
    box.write({ '../fault': fault });
    const { status, stdout, stderr } = box.attempt('-v install --with-deps --prefix ../out', {
      env: { UV_HTTP_TIMEOUT: fault === 'hang' ? '1' : '30', UV_HTTP_RETRIES: '0' },
    });
    expect([status, box.exists('../out'), box.files('../tmp')]).toEqual([1, false, []]);
    expect(stderr).toContain('uv could not fetch mid');
    expect(stdout + stderr).not.toContain('s3cret');
  }
});

testWith(
  JUDGES,
  'uv.lock decides, with siblings built and no dev group; so does its pylock.toml',
  async () => {
    const sources = '[tool.uv.sources]\nlib = {workspace = true}\n[dependency-groups]\ndev = ["colour"]\n';
    const lib = application(['base==1.0'])
      ['pyproject.toml'].replace('"app"', '"lib"')
      .replace(/scripts.*/, '');
    const files = Object.entries(application(['lib', 'mid'], sources)).map(([path, text]) => [
      `app/${path}`,
      text,
    ]);
    const { box, installed } = await machine('uv', {
      ...Object.fromEntries(files),
      'pyproject.toml': '[tool.uv.workspace]\nmembers = ["app", "lib"]\n',
      'lib/pyproject.toml': lib,
      'lib/lib.py': '',
    });
    const all = ['app-1.0', 'base-1.0', 'lib-1.0', 'mid-1.0'];
    const install = (more) => {
      box.run(`install app --prefix ../out ${more}`);
      expect(installed()).toEqual(all);
      box.remove('../out');
    };
    install('--with-deps');
    box.tool([current('uv'), 'lock', '--python', '../venv/bin/python']);
    box.write({ 'lib/pyproject.toml': lib.replace('base==1.0', 'base') });
    install('--with-deps');
    // Now from an index that gives hashes.
    for (const page of box.files('../simple').map((path) => `../simple/${path}`))
      box.write({
        [page]: box.read(page).replace(/wheels\/([^"]+)/g, (path, file) => `${path}#sha256=${hashOf(file)}`),
      });
    box.remove('uv.lock');
    box.tool([current('uv'), 'lock', '--python', '../venv/bin/python', '--upgrade-package', 'base==1.0']);
    install('--with-deps');
    box.tool([
      current('uv'),
      'export',
      '--frozen',
      '--python',
      '../venv/bin/python',
      '--package',
      'app',
      '-o',
      'pylock.app.toml',
    ]);
    install('--lock pylock.app.toml');
    box.write({ 'app/pyproject.toml': box.read('app/pyproject.toml').replace('"mid"', '"mid>=2"') });
    for (const option of ['--with-deps', '--lock pylock.app.toml'])
      expect(box.fails(`install app --prefix ../out ${option}`)).toMatch(
        /no longer fits.*\n.*app needs mid>=2, and it has mid 1.0/,
      );
    expect(box.exists('.venv')).toBe(false);
  },
);

testWith(JUDGES, "a command's own extra counts, for an install and an executable", async () => {
  const files = application(['base']);
  files['pyproject.toml'] = files['pyproject.toml'].replace('app:main', 'app:main [web]');
  const { box, installed } = await machine('uv', files);
  expect(box.fails('bdist_exe')).toContain('dependencies are missing, or of another version: base, web');
  box.run('install --with-deps --prefix ../out');
  expect(installed()).toEqual(['app-1.0', 'base-2.0', 'web-1.0']);
  expect(box.fails('install --extras wbe --prefix ../out', 2)).toContain("app has no extra 'wbe'");
});

testWith(JUDGES, "one project's lock file does not give way to another operand", async () => {
  const { box } = await machine('uv', { ...application(['base']), 'requirements.txt': pinned('base-1.0') });
  expect(box.fails('install . ../wheels/modern-1.0-py3-none-any.whl --with-deps --prefix ../out')).toMatch(
    /modern 1.0 needs base>=2/,
  );
  const other = application(['base'])
    ['pyproject.toml'].replace('"app"', '"other"')
    .replace(/scripts.*/, '');
  box.write({ 'b/pyproject.toml': other, 'b/other.py': '', 'b/requirements.txt': pinned('base-2.0') });
  expect(box.fails('install . b --with-deps --prefix ../out')).toContain(
    'other needs base 2.0, and another version',
  );
  expect(box.fails('install pypi:modern pypi:base==1.0 --prefix ../out')).toContain(
    'modern 1.0 needs base>=2, and this would install base 1.0',
  );
  expect(box.exists('../out')).toBe(false);
});
