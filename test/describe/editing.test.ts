import { chmodSync, lstatSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { PYTHON, testWith } from '../support/judges.js';
import { config, sandbox } from '../support/sandbox.js';

const BEFORE = `# Our defaults
[flake8]
max-line-length=100

[sdist]
; both kinds
formats:tar  # for now
dist-dir = out

# The end
`;
const project = (text = BEFORE) => sandbox({ 'setup.config.json': config(), 'setup.cfg': text });
const set = (command, option, value, ...more) => [
  'setopt',
  '--command',
  command,
  '--option',
  option,
  '--set-value',
  value,
  ...more,
];

test('setopt changes only the lines concerned', () => {
  const box = project();
  box.run(set('sdist', 'formats', 'gztar,zip'));
  box.run(set('sdist', 'no-prune', 'yes'));
  box.run(set('build', 'build-base', 'made'));
  box.run('setopt -c sdist -o dist_dir --remove');
  expect(box.read('setup.cfg')).toBe(
    `${BEFORE.replace('formats:tar', 'formats:gztar, zip').replace('dist-dir = out', 'prune = 0')}\n[build]\nbuild_base = made\n`,
  );
  box.run('sdist');
  expect(box.files('dist')).toEqual(['demo-1.0.tar.gz', 'demo-1.0.zip']);
});

test.each([
  ['CRLF', (text) => Buffer.from(text.replaceAll('\n', '\r\n'))],
  ['a BOM', (text) => Buffer.from(`\ufeff${text}`)],
  ['UTF-16', (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le')],
  ['no last newline', (text) => Buffer.from(text.trimEnd())],
])('setopt keeps %s', (_, saved) => {
  const box = project(saved('# größe\n[sdist]\nformats = tar\n'));
  box.run(set('sdist', 'owner', 'zoë'));
  expect(readFileSync(box.path('setup.cfg'))).toEqual(
    saved('# größe\n[sdist]\nformats = tar\nowner = zoë\n'),
  );
});

test.each([
  'a # b',
  '100%',
  '"quoted"',
  ' padded ',
  'C:\\new folder',
  'two\n[lines]',
  "it's; so",
  '%(formats)s',
])('the value %j reads back as it was', (value) => {
  const box = project();
  box.run(set('sdist', 'owner', value));
  expect(box.json('config').commands[0].result.sdist.owner.value).toBe(value);
});

testWith('python', 'configparser reads what setopt writes, a list of lines too', () => {
  const box = project(
    '[metadata]\nclassifiers =\n    Old :: One\n    # kept\n    Old :: Two\nlicense = MIT\n',
  );
  box.run(set('metadata', 'classifiers', '\nA :: 100%\nC :: D'));
  const script =
    'import configparser as c; p = c.ConfigParser(); p.read("setup.cfg"); print(dict(p["metadata"]))';
  expect(box.tool([PYTHON, '-c', script])).toBe(
    "{'classifiers': '\\nA :: 100%\\nC :: D', 'license': 'MIT'}\n",
  );
  expect(box.read('setup.cfg')).toContain('# kept');
});

test.each([
  [set('sdist', 'formats', 'zipp'), /'zipp'\n.*'zip'/],
  [set('sdist', 'fromats', 'zip'), /no option 'fromats'\n.*'formats'/],
  [set('sdsit', 'formats', 'zip'), /unknown command 'sdsit'\n.*'sdist'/],
  [set('install', 'user', 'perhaps'), /neither yes nor no/],
  [set('metadata', 'version', 'one'), /not a semver version/],
  [set('sdist', 'formats', 'zip', '-g', '-u'), /more than one file/],
  [['setopt', '-c', 'sdist', '-o', 'formats'], /either --set-value or --remove/],
  [['saveopts'], /no option to save/],
  [['alias', 'x', 'sdist', '--formats=zipp'], /'zipp'/],
  [['alias', 'x', 'sdsit'], /not a pkgsetup command/],
  [['alias', 'x', 'build', 'x'], /loops: x -> x/],
  [['alias', '--remove', 'x'], /no alias 'x'/],
])('a bad edit changes nothing: %j', (args, message) => {
  const box = project();
  expect(box.fails(args, 2)).toMatch(message);
  expect(box.read('setup.cfg')).toBe(BEFORE);
});

test.each([
  [set('sdist', 'formats', 'zip'), '-formats:tar  # for now\n+formats:zip  # for now'],
  [['clean', '--all', 'saveopts'], '+[clean]\n+all = 1'],
  [['alias', 'all', 'sdist', 'bdist'], '+[aliases]\n+all = sdist bdist'],
])('a dry run shows the diff: %j', (args, diff) => {
  const box = project();
  expect(box.run([...args, '--dry-run']).stdout).toContain(diff);
  expect(box.expectTrueDryRun(args).actions).toEqual([{ action: 'write', path: box.path('setup.cfg') }]);
});

test.each([
  [['setopt'], ['-c', 'clean', '-o', 'all', '-s', '1']],
  [['saveopts'], ['clean', '--all']],
  [['alias'], ['tidy', 'clean']],
])('%s edits the file that is chosen', (command, rest) => {
  const box = project();
  for (const [flag, file] of [
    [['--global-config'], '../system.cfg'],
    [['--user-config'], '../home/.pkgsetup.cfg'],
    [['--filename', 'x.cfg'], 'x.cfg'],
  ]) {
    box.run([...command, ...flag, ...rest]);
    expect(box.read(file)).toContain('clean');
  }
  expect(box.read('setup.cfg')).toBe(BEFORE);
});

test('a linked, private config file stays so', () => {
  const box = sandbox({ 'dotfiles/cfg': '' });
  chmodSync(box.path('dotfiles/cfg'), 0o600);
  symlinkSync(box.path('dotfiles/cfg'), box.path('../home/.pkgsetup.cfg'));
  box.run(set('global', 'quiet', 'on', '-u'));
  expect(box.read('dotfiles/cfg')).toBe('[global]\nquiet = 1\n');
  expect(lstatSync(box.path('../home/.pkgsetup.cfg')).isSymbolicLink()).toBe(true);
  expect(statSync(box.path('dotfiles/cfg')).mode & 0o777).toBe(0o600);
});

test('saveopts saves what was typed, and not what commands pass on', () => {
  const box = project('');
  box.run('-q bdist --formats=zip --relative saveopts sdist --no-prune');
  expect(box.read('setup.cfg')).toBe('[bdist]\nformats = zip\nrelative = 1\n\n[sdist]\nprune = 0\n');
});

test('aliases are defined, listed, expanded and removed', () => {
  const box = project('');
  box.run(['alias', 'zips', 'sdist', '--formats=zip', '--dist-dir', "it's 100% # here"]);
  box.run(['alias', 'nightly', '--set version=1.1.0-nightly zips']);
  box.run('alias sdist sdist --formats=tar');
  expect(box.run('alias').stdout).toMatch(/^zips = sdist --formats=zip .*# setup.cfg:2\nnightly = /);
  box.run('nightly');
  expect(box.files("it's 100% # here")).toEqual(['demo-1.1.0-nightly.tar', 'demo-1.1.0-nightly.zip']);
  box.run('alias sdist --remove');
  box.run('zips --dist-dir typed');
  expect(box.files('typed')).toEqual(['demo-1.0.zip']);
});

test('a loop of aliases is an error, and an alias for a foreign command yields to ours', () => {
  const box = project('[aliases]\na = build b\nb = a\nclean = scrub\n');
  expect(box.fails('a')).toMatch(/setup.cfg:2: .*loops: a -> b -> a/);
  expect(box.run('clean').stderr).toMatch(/setup.cfg:4: .*'scrub'.*running clean itself/);
});

test('a scheme that is stored takes the place of another in that file', () => {
  const box = project('[install]\nprefix = /opt/a\nexec-prefix = /opt/b\nforce = 1\n');
  box.run(set('install', 'user', '0'));
  expect(box.read('setup.cfg')).toContain('exec-prefix');
  box.run(set('install', 'user', 'yes'));
  expect(box.read('setup.cfg')).toBe('[install]\nforce = 1\nuser = 1\n');
  box.run('install --home=out saveopts');
  expect(box.read('setup.cfg')).toBe('[install]\nforce = 1\nhome = out\n');
  expect(box.fails('saveopts install --user --prefix=out', 2)).toContain('different install schemes');
  expect(box.read('setup.cfg')).toBe('[install]\nforce = 1\nhome = out\n');
});

test.each([
  ['global', 'verbos', '1'],
  ['global', 'verbose', 'maybe'],
  ['global', 'command_packages', './missing.js'],
  ['options', 'runtime', 'perl'],
  ['metadata', 'nmae', 'x'],
  ['sdist', 'fromats', 'zip'],
])('setopt removes [%s] %s = %s, which stops other commands', (section, key, value) => {
  const box = project(`[${section}]\n${key} = ${value}\n`);
  box.fails('sdist');
  box.run(['setopt', '-c', section, '-o', key, '--remove']);
  box.run('sdist');
});

test('a default that will not apply is never passed over in silence', () => {
  const box = project('[sdsit]\nformats = zip\n[sdists]\nof = another tool\n');
  const { stderr } = box.run([...set('sdist', 'dist_dir', 'out'), 'sdist']);
  expect(stderr).toContain('setup.cfg:1: [sdsit] is not read. Did you mean [sdist]?');
  expect(stderr).not.toContain('sdists');
  expect(stderr).toContain('this sdist does not see it');
  expect(box.fails('sdist --formats gztar zip', 2)).toContain('--formats=gztar,zip');
  expect(box.fails('help sdist', 2)).toContain('pkgsetup --help sdist');
});
