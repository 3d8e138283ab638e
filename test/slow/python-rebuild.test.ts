import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import {
  artifact,
  fromZip,
  pipWheel,
  pyproject,
  SETUPTOOLS,
  setupPy,
  unpackSdist,
  wheelContents,
} from '../python/support.js';
import { testWith } from '../support/judges.js';
import { config, sandbox } from '../support/sandbox.js';

const SET = ['--set', 'version=2.0', '--set', 'description=100% "new"'];
const FROM_ENVIRONMENT = { env: { RELEASE: '2.0' } };
const OWN_CONFIG = config({ version: '2.0', modules: ['demo'], installRequires: ['a'] });

/** Each gives version 2.0 in a way that the project's files alone would not repeat. */
const CASES = {
  '--set, over setup.py': [
    {
      'setup.py': `"""Doc."""\nfrom __future__ import (\n  print_function)\n${setupPy("py_modules=['demo'], author=__doc__")}`,
    },
    SET,
  ],
  '--set, over pyproject.toml': [{ 'pyproject.toml': pyproject() }, SET],
  '--set, over setup.cfg': [
    { 'setup.cfg': '[metadata]\nname = demo\nversion = 1.0\n[options]\npy_modules = demo\n' },
    SET,
  ],
  '--set, over setup.config': [{ 'setup.config.json': config({ modules: ['demo'] }) }, SET],
  'a tag': [{ 'setup.py': setupPy().replace('1.0', '2') }, ['egg_info', '-e', '..', '-b', '.0']],
  'a tag, over setup.config': [
    { 'setup.config.json': config({ version: '2', modules: ['demo'] }) },
    ['egg_info', '-e', '..', '-b', '.0'],
  ],
  'the environment, in setup.py': [
    { 'setup.py': setupPy('', 'import os').replace("'1.0'", "os.getenv('RELEASE', '0')") },
    [],
    FROM_ENVIRONMENT,
  ],
  'the environment, in setup.config': [
    {
      'setup.config.mjs':
        "export default { name: 'demo', version: process.env.RELEASE ?? '0', modules: ['demo'] };",
    },
    [],
    FROM_ENVIRONMENT,
  ],
  'a setup.config, over setup.py': [
    { 'setup.config.json': OWN_CONFIG, 'setup.py': setupPy('py_modules=[]') },
    [],
  ],
  'a setup.config, over pyproject.toml': [
    { 'setup.config.json': OWN_CONFIG, 'pyproject.toml': pyproject('[tool.setuptools]\npy-modules = []') },
    [],
  ],
};

for (const [name, [files, args, options]] of Object.entries(CASES)) {
  testWith(SETUPTOOLS, `pkgsetup and pip rebuild an sdist whose version came from ${name}`, () => {
    const box = sandbox(files, { 'demo.py': '' });
    box.run([...args, 'sdist', 'bdist_wheel'], options);
    const folder = unpackSdist(box);
    box.run(['-C', folder, 'sdist', 'bdist_wheel']);
    for (const file of ['demo-2.0-py3-none-any.whl', 'demo-2.0.tar.gz'])
      expect(readFileSync(`${folder}/dist/${file}`).equals(readFileSync(box.path('dist', file))), file).toBe(
        true,
      );
    const fields = (wheel) =>
      fromZip(box, wheel, '*/METADATA')
        .match(/^(Version|Summary|Author|Requires-Dist): .*/gm)
        .sort();
    expect(fields(pipWheel(box))).toEqual(fields(artifact(box, '.whl')));
    expect(wheelContents(box, '../by-pip')).toEqual(['demo.py']);
  });
}

testWith(['python', 'git'], 'a version from git is pinned, and a plain setup.py is shipped as it is', () => {
  const head =
    "import subprocess\ntag = subprocess.run(['git', 'describe', '--tags'], capture_output=True, text=True).stdout.strip()";
  const box = sandbox({ 'setup.py': setupPy('', head).replace("'1.0'", "tag or '0'") });
  const git = ['git', '-c', 'user.name=demo', '-c', 'user.email=demo@example.org'];
  for (const words of ['init -q', 'commit -qm first --allow-empty', 'tag 4.2'])
    box.tool([...git, ...words.split(' ')]);
  box.run('sdist');
  expect(box.run(['-C', unpackSdist(box), 'info', '--version']).stdout).toBe('4.2\n');
  box.write({ 'setup.py': setupPy('', head) }).run('sdist');
  expect(box.tool(['tar', '-xOf', 'dist/demo-1.0.tar.gz', 'demo-1.0/setup.py'])).toBe(box.read('setup.py'));
});

testWith('python', "a setup.config that another backend can't see gives a warning", () => {
  const box = sandbox({
    'setup.config.json': OWN_CONFIG,
    'pyproject.toml': `[build-system]\nbuild-backend = "flit_core.buildapi"\n${pyproject()}`,
    'demo.py': '',
  });
  expect(box.run('sdist').stderr).toMatch(/flit_core.buildapi, which does not see .*modules/);
});
