import { expect, test } from 'vitest';
import { config, sandbox } from '../support/sandbox.js';

const effective = (box, args = '') => box.json(`${args} config`.trim()).commands.at(-1).result;

test('each source beats the one before it, and config names the winner', () => {
  const box = sandbox({
    'package.json': '{\n"name": "demo",\n"version": "1.0.0",\n"description": "manifest"}',
  });
  const winner = (args) => effective(box, args).metadata.description;
  const cfg = (text) => `\n[metadata]\ndescription = ${text}\n`;
  expect(winner()).toMatchObject({ value: 'manifest', origin: { file: 'package.json', line: 4 } });
  box.write({ 'setup.config.json': '{ "description": "script" }' });
  expect(winner()).toMatchObject({ value: 'script', origin: { file: 'setup.config.json', line: 1 } });
  for (const [file, text] of [
    ['../system.cfg', 'system'],
    ['../home/.pkgsetup.cfg', 'personal'],
  ]) {
    box.write({ [file]: cfg(text) });
    expect(winner()).toMatchObject({ value: text, origin: { file: box.path(file), line: 3 } });
  }
  expect(winner('--no-user-cfg').value).toBe('system');
  box.write({ 'setup.cfg': cfg('project') });
  expect(box.run('config').stdout).toMatch(/^description = project +# setup.cfg:3$/m);
  expect(box.run('config --set description=typed').stdout).toMatch(
    /^description = typed +# command line --set description$/m,
  );
});

test('command options merge in the same order', () => {
  const box = sandbox({
    'setup.config.json': config({ options: { sdist: { formats: ['tar'], distDir: 'out' } } }),
  });
  const made = (args) => box.json(args).artifacts.map(({ path }) => path.slice(box.root.length + 1));
  expect(made('sdist')).toEqual(['out/demo-1.0.tar']);
  box.write({ 'setup.cfg': '[sdist]\nformats = zip\n' });
  expect(made('sdist')).toEqual(['out/demo-1.0.zip']);
  expect(made('sdist --formats=gztar -d typed')).toEqual(['typed/demo-1.0.tar.gz']);
});

test('~/.pydistutils.cfg is for Python projects, and ranks below ~/.pkgsetup.cfg', () => {
  const box = sandbox({
    'setup.config.json': config(),
    '../home/.pydistutils.cfg': '[sdist]\nformats = zip\ndist_dir = old\n',
    '../home/.pkgsetup.cfg': '[sdist]\ndist_dir = new\n',
  });
  expect(effective(box).sdist.formats.value).toEqual(['gztar']);
  expect(effective(box, '--set runtime=python').sdist).toMatchObject({
    formats: { value: ['zip'] },
    distDir: { value: 'new' },
  });
});

test.each([
  'gztar, zip',
  'gztar zip',
  '\n  gztar\n  # not tar\n  zip',
  'gztar,zip  # both',
  '"gztar" \'zip\'',
])('formats = %j is two formats', (text) => {
  const box = sandbox({ 'setup.config.json': config(), 'setup.cfg': `[sdist]\nformats = ${text}\n` });
  expect(effective(box).sdist.formats.value).toEqual(['gztar', 'zip']);
});

test('setup.cfg is read as configparser reads it', () => {
  const box = sandbox({
    'setup.config.json': config({ modules: ['a'] }),
    'a.py': '',
    'ABOUT.md': 'All about it\n',
    'setup.cfg': `[metadata]
Name: Renamed
description = C# tools; 100%% of them
description-file = ABOUT.md
classifiers =
\tTopic :: Utilities
\tProgramming Language :: C#
[options]
install_requires = dep>=1,<2; python_version<"3.11"
[options.entry_points]
console_scripts =
    myTool = a:main
[options.data_files]
share/MyApp = ABOUT.md
[flake8]
this is not even an entry
[install]
user = Yes
no-compile = ON
record = "with # inside.txt"  # a comment
`,
  });
  expect(effective(box)).toMatchObject({
    metadata: {
      name: { value: 'Renamed' },
      description: { value: 'C# tools; 100% of them' },
      longDescription: { value: 'All about it\n' },
      classifiers: { value: ['Topic :: Utilities', 'Programming Language :: C#'] },
      installRequires: { value: ['dep>=1,<2; python_version<"3.11"'] },
      entryPoints: { value: { console_scripts: { myTool: 'a:main' } } },
      dataFiles: { value: [{ folder: 'share/MyApp', files: ['ABOUT.md'] }] },
    },
    install: { user: { value: true }, compile: { value: false }, record: { value: 'with # inside.txt' } },
  });
});

test('a section does not run its command, but the commands that derive from it see it', () => {
  const box = sandbox({
    'setup.config.json': config({ modules: ['a'] }),
    'a.js': '',
    'setup.cfg': '[build]\nbuild-base = made\n[sdist]\nformats = zip\n',
  });
  box.run('install --home ../h');
  expect([box.exists('made/lib/a.js'), box.exists('build'), box.exists('dist')]).toEqual([
    true,
    false,
    false,
  ]);
});

test('[global] sets global options, and the command line undoes them', () => {
  const box = sandbox({ 'setup.config.json': config(), 'setup.cfg': '[global]\ndry-run = 1\n' });
  box.run('sdist');
  expect(box.exists('dist')).toBe(false);
  box.run('sdist --no-dry-run');
  expect(box.exists('dist')).toBe(true);
});

test('config --all also lists the options without a value', () => {
  const box = sandbox({ 'setup.config.json': config() });
  expect(box.run('config').stdout).not.toMatch(/^prefix =/m);
  expect(box.run('config --all').stdout).toMatch(/^prefix = +# default$/m);
});

test.each([
  ['[sdist]\n\nfromats = zip\n', /setup.cfg:3: \[sdist\] fromats: .*\n.*'formats'/],
  ['[sdist]\nformats = zipp\n', /setup.cfg:2: .*'zipp'\n.*'zip'/],
  ['[sdist]\nprune = perhaps\n', /setup.cfg:2: .*'perhaps' is neither yes nor no/],
  ['[sdist]\nformats\n', /setup.cfg:2: 'formats' is not an entry/],
  ['[metadata]\nverson = 2\n', /setup.cfg:2: .*unknown key 'verson'\n.*'version'/],
  ['formats = zip\n', /setup.cfg:1: .*before any \[section\]/],
])('a fault in setup.cfg names its line: %j', (text, message) => {
  expect(sandbox({ 'setup.config.json': config(), 'setup.cfg': text }).fails('sdist')).toMatch(message);
});
