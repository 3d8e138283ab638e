import { mkdirSync, readFileSync, renameSync, symlinkSync } from 'node:fs';
import { expect } from 'vitest';
import { debField, FORMATS, make, nodeProject, pythonProject } from '../formats/linux.js';
import { tgz } from '../support/archives.js';
import { application, MINOR, pinned } from '../support/bundles.js';
import { testWith } from '../support/judges.js';
import { PYTHON_VERSION } from '../support/projects.js';
import { sandbox } from '../support/sandbox.js';

const JUDGES = ['python:venv', 'current', 'dpkg-deb'];
function unpacked(box, deb, name = '../un packed') {
  box.tool(['dpkg-deb', '--extract', deb, name]);
  return (path) => box.path(name, path);
}

const listOf = (path) => JSON.parse(readFileSync(path, 'utf8'));
const namesIn = (path) => listOf(path).components.map(({ name }) => name);

for (const { format, command, judges, root: makeRoot, dependencies } of FORMATS) {
  testWith([...JUDGES, ...judges], `a bundled ${format} depends only on Python, and runs anywhere`, () => {
    const script =
      '#!/usr/bin/env python -O\nimport base, sys\nprint(base.NAME, __name__, sys.flags.optimize)\n';
    const box = application({ scripts: ['tool'] }, { tool: script });
    const path = make(box, `${command} --bundle --extras web`);
    // The oldest Python is that of `base`.
    expect(dependencies(box, path).filter((name) => name !== '/bin/sh')).toEqual([
      expect.stringMatching(/^python3 \(?>= 3\.8\)?$/),
    ]);
    const root = makeRoot(box);
    root.install(path);
    const env = { PYTHONDONTWRITEBYTECODE: '1' };
    symlinkSync(root.path('/usr/bin/demo'), box.path('../link'));
    expect(box.tool([box.path('../link'), 'a b'], { env })).toBe('base mid 1.0 a b\n');
    expect(box.tool([root.path('/usr/bin/tool')], { env })).toBe('base __main__ 1\n');
    const list = listOf(root.path('/usr/lib/demo/bundle.cdx.json'));
    expect(list.components.map(({ purl }) => purl)).toEqual(
      ['backport', 'base', 'mid', 'web'].map((name) => `pkg:pypi/${name}@1.0`),
    );
    for (const { name, licenses, properties } of list.components) {
      expect(licenses).toEqual([{ expression: 'MIT' }]);
      expect(readFileSync(root.path(`/usr/lib/demo/${properties[0].value}`), 'utf8')).toBe(
        `Terms of ${name}`,
      );
    }
    root.remove('demo');
    expect(root.contents().filter((each) => each.includes('demo'))).toEqual([]);
  });
}

testWith(JUDGES, 'a lock file decides the bytes and the range of Python, and its hashes are checked', () => {
  const box = application(
    {},
    { 'all.txt': pinned('mid', 'base', 'backport'), 'new.txt': pinned('mid', 'base') },
  );
  const first = readFileSync(make(box, 'bdist_deb --lock all.txt'));
  expect(first.equals(readFileSync(make(box, 'bdist_deb --lock all.txt -d ../again')))).toBe(true);
  expect(debField(box, make(box, 'bdist_deb --lock new.txt'), 'Depends')).toBe(
    `python3 (>= ${PYTHON_VERSION})`,
  );
  box.remove('dist');
  box.write({ 'all.txt': pinned('mid', 'base') + pinned('backport').replace(/\w{8}\n/, '00000000\n') });
  expect(box.fails('bdist_deb --lock all.txt')).toContain('backport 1.0 does not match its hash');
  expect(box.fails('--offline bdist_deb --bundle')).toContain('--offline forbids');
  box.run('--dry-run bdist_deb --bundle');
  expect(box.exists('dist')).toBe(false);
});

testWith(JUDGES, 'another platform gets its own binaries, which tie it to one Python', () => {
  const box = application({ installRequires: ['fast'] });
  const deb = make(box, 'bdist_deb --bundle --architecture arm64');
  expect(debField(box, deb, 'Depends')).toBe(`python3 (>= 3.${MINOR}), python3 (<< 3.${MINOR + 1})`);
  expect(box.tool(['dpkg-deb', '--contents', deb]).match(/fast_\w+/g)).toEqual(['fast_arm']);
});

testWith(JUDGES, "an executable fetches only with --bundle, and has its entry point's extra", () => {
  const box = application({ entryPoints: { console_scripts: ['serve = demo:serve [web]'] } });
  expect(box.fails('bdist_exe')).toMatch(/missing.*\bweb\b[\s\S]*--bundle/);
  const cache = box.path('../cache');
  expect(box.tool([make(box, 'bdist_exe --bundle')], { env: { XDG_CACHE_HOME: cache } })).toBe('web\n');
  const list = box.files('../cache').find((path) => path.endsWith('/bundle.cdx.json'));
  const { components } = listOf(`${cache}/${list}`);
  expect(components.map(({ name }) => name)).toEqual(expect.arrayContaining(['mid', 'web', 'python']));
  for (const { properties } of components.filter(({ name }) => /^(python|libssl.*)$/.test(name)))
    expect(box.exists(`../cache/${list}/../${properties[0].value}`)).toBe(true);
});

testWith(JUDGES, 'a bundled archive runs wherever it is unpacked', () => {
  const box = application();
  expect(box.run('bdist_dumb').stdout).toContain('--bundle');
  mkdirSync(box.path('../moved'));
  box.tool(['tar', '-xf', make(box, 'bdist --formats=gztar --bundle --relative'), '-C', '../moved']);
  renameSync(box.path('../venv'), box.path('../gone'));
  expect(box.tool([box.path('../moved/bin/demo')])).toBe('base mid 1.0\n');
});

testWith(['dpkg-deb', 'npm'], 'a Node package fetches what is missing only with --bundle', () => {
  const word = {
    'package.json': '{"name":"word","version":"1.0.0","license":"ISC"}',
    'index.js': 'module.exports = "tied";',
    LICENSE: 'Terms',
  };
  const box = sandbox({
    'package.json': JSON.stringify({
      name: 'demo',
      version: '1.0.0',
      bin: 'cli.js',
      dependencies: { word: 'file:../word.tgz' },
    }),
    'cli.js': '#!/usr/bin/env node\nconsole.log(require("word"));\n',
    '../word.tgz': tgz(word),
  });
  expect(box.fails('bdist_deb')).toContain('--bundle');
  const at = unpacked(box, make(box, 'bdist_deb --bundle'));
  expect(box.tool([at('usr/bin/demo')])).toBe('tied\n');
  expect(namesIn(at('usr/share/nodejs/demo/bundle.cdx.json'))).toEqual(['word']);
  mkdirSync(box.path('../moved'));
  box.tool(['tar', '-xf', make(box, 'bdist_dumb --bundle --relative'), '-C', '../moved']);
  expect(box.tool([box.path('../moved/bin/demo')])).toBe('tied\n');
  expect(box.exists('node_modules')).toBe(false);
});

testWith(['python'], 'an option that could have no effect is refused', () => {
  const box = pythonProject({ entryPoints: {} });
  expect(box.fails('bdist_deb --bundle', 2)).toContain('has no command');
  expect(box.attempt('bdist_deb --extras web').stderr).toContain('Add --bundle');
  expect(box.attempt('bdist_deb --runtime-dir .').stderr).toContain('Add --bundle-runtime');
  expect(box.attempt('bdist_deb --lock none.txt').stderr).toContain('is not a file');
  expect(box.attempt('bdist --formats=wheel --bundle').stderr).toContain('bdist_wheel does not take it');
  expect(nodeProject().attempt('bdist_deb --bundle-runtime --architecture s390x').stderr).toContain(
    'not linux-s390x',
  );
});
