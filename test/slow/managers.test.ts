import { readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { packedBy, packedByUs, workspace } from '../node/managers.js';
import { filesNamed, link, packageJson } from '../node/support.js';
import { MANAGERS, testWith } from '../support/judges.js';
import { sandbox } from '../support/sandbox.js';
import { mockServer } from '../support/servers.js';

const cwd = 'libs/a';
const RANGES = {
  dependencies: { b: 'workspace:^', left: 'catalog:' },
  peerDependencies: { right: 'catalog:old' },
};
const FILES = {
  ...filesNamed(
    'CHANGELOG.md',
    'README.md',
    'HISTORY.md',
    'index.js',
    'a.log',
    '.DS_Store',
    '.github/x',
    'bunfig.toml',
  ),
  ...filesNamed(
    'src/index.js',
    'lib/index.js',
    'lib/a.test.js',
    'lib/deep/b.js',
    'lib/run.sh',
    'lib/local.txt',
  ),
  'lib/.gitignore': 'local.txt\n',
  'lib/tool': '#!/bin/sh\n',
};
const PUBLISH_CONFIG = {
  main: 'lib/index.js',
  types: 'lib/index.js',
  os: ['linux'],
  executableFiles: ['./lib/run.sh'],
};

for (const manager of Object.keys(MANAGERS)) {
  testWith(manager, `the files and package.json are those of ${manager}`, () => {
    const ranges = manager === 'yarn1' ? {} : RANGES;
    const files = manager === 'yarn1' ? ['lib', 'index.js'] : ['lib', 'index.js', '!**/*.test.js'];
    for (const fields of [{ files, main: 'src/index.js', publishConfig: PUBLISH_CONFIG }, {}]) {
      const box = workspace(manager, { ...ranges, ...fields }, { ...FILES, '.gitignore': '/src\n' });
      box.write({ '.gitignore': '*.log\n' });
      if (manager === 'pnpm10') link(box, 'libs/a/node_modules/b', '../../b');
      expect(packedByUs(box)).toEqual(packedBy(manager, box));
    }
  });
}

const withDirectory = () =>
  workspace(
    'pnpm12',
    { publishConfig: { directory: 'dist' }, scripts: { prepack: 'cp shipped.json dist/package.json' } },
    {
      ...filesNamed('src/index.js', 'dist/index.js', 'dist/README.md'),
      'README.md': 'not this one\n',
      'shipped.json': packageJson({ name: 'a', main: 'index.js', ...RANGES }),
    },
  );

testWith('pnpm12', 'publishConfig.directory is what ships, as the scripts leave it', () => {
  const box = withDirectory();
  box.run('--dry-run bdist_npm', { cwd });
  expect(box.fails('bdist_npm --ignore-scripts', 1, { cwd })).toContain('there is no dist/package.json');
  const ours = packedByUs(box);
  expect(ours).toEqual(packedBy('pnpm12', box));
  box.run('sdist bdist_npm', { cwd });
  expect(packedByUs(box)).toEqual(ours);
});

test.each([
  ['pnpm', () => workspace('pnpm10', { ...RANGES, files: ['lib'], publishConfig: PUBLISH_CONFIG }, FILES)],
  ['Yarn', () => workspace('yarn4', { ...RANGES, files: ['lib'], publishConfig: PUBLISH_CONFIG }, FILES)],
  ['publishConfig.directory', withDirectory],
  [
    'listed sources',
    () =>
      workspace(
        'pnpm12',
        { ...RANGES, main: 'src/index.ts', publishConfig: { main: 'dist/index.js' } },
        { 'src/index.ts': 'export const a: number = 1;\n', 'setup.config.json': '{"packages": ["src"]}' },
      ),
  ],
])('the sdist gives the same package away from the repository: %s', (_, make) => {
  const box = make();
  const first = packedByUs(box);
  expect(first.json.dependencies).toEqual({ b: '^3.4.5', left: '^1.2.0' });
  const away = join(box.base, 'away');
  box.run(['sdist', '--dist-dir', away], { cwd });
  box.tool(['tar', '-xf', readdirSync(away)[0]], { cwd: away });
  expect(packedByUs(box, join(away, 'a-1.0.0'))).toEqual(first);
});

testWith(
  'dpkg-deb',
  'install, develop and a deb have the package.json that ships, and so has a sibling in the deb',
  () => {
    const published = { main: 'src/index.ts', files: ['lib'], publishConfig: { main: 'lib/index.js' } };
    const fields = {
      ...published,
      author: 'The demo project <demo@example.org>',
      dependencies: { b: 'workspace:^' },
    };
    const box = workspace('pnpm12', fields, { 'lib/index.js': "console.log(require('b'));\n" }).write({
      'libs/b/package.json': packageJson({ name: 'b', version: '3.4.5', ...published }),
      'libs/b/lib/index.js': "module.exports = 'from b';\n",
    });
    link(box, 'libs/a/node_modules/b', '../../b');
    for (const command of ['install', 'develop']) {
      box.run([command, '--prefix', join(box.base, command)], { cwd });
      const json = JSON.parse(box.read(join(box.base, command, 'lib/node_modules/a/package.json')));
      expect(json).toMatchObject({ main: 'lib/index.js', dependencies: { b: '^3.4.5' } });
    }
    const [{ path }] = box.json('bdist_deb', { cwd }).artifacts;
    box.tool(['dpkg-deb', '-x', box.path(cwd, path), box.temp]);
    expect(box.tool([process.execPath, join(box.temp, 'usr/share/nodejs/a')])).toBe('from b\n');
    expect(box.read(join(box.temp, 'usr/share/doc/node-a/copyright'))).toContain("the root's licence");
    expect(box.attempt('check', { cwd }).stdout).not.toContain('workspace:');
  },
);

test('npm ships the ranges as they are, with a warning; a package away from its workspace is refused', () => {
  const box = workspace('npm', { ...RANGES, publishConfig: { main: 'x.js' } });
  expect(packedByUs(box).json).toEqual(JSON.parse(box.read('libs/a/package.json')));
  expect(box.run('bdist_npm', { cwd }).stderr).toContain(
    "npm can't install its workspace: or catalog: ranges",
  );
  const astray = sandbox({ 'package.json': packageJson(RANGES) });
  for (const command of ['bdist_npm', 'sdist'])
    expect(astray.fails(command)).toContain("'b': 'workspace:^' can't be resolved");
});

test('the registry gets the package.json that ships', async () => {
  const server = await mockServer();
  const box = workspace('pnpm12', { ...RANGES, publishConfig: { ...PUBLISH_CONFIG, tag: 'next' } }, FILES);
  box.expectTrueDryRun(`bdist_npm upload --registry ${server.origin}/npm --token abc`, { cwd });
  const { json } = server.requests().find(({ method }) => method === 'PUT');
  expect(json['dist-tags']).toEqual({ next: '1.0.0' });
  expect(json.versions['1.0.0']).toMatchObject({
    main: 'lib/index.js',
    dependencies: { b: '^3.4.5', left: '^1.2.0' },
  });
});

const SEEN = [
  'npm_package_name',
  'npm_package_version',
  'npm_lifecycle_event',
  'PROJECT_CWD',
  'PNPM_SCRIPT_SRC_DIR',
];
const RECORDER = `#!/usr/bin/env node
  const { env } = process;
  const seen = [...${JSON.stringify(SEEN)}.map((name) => env[name]), env.npm_config_user_agent.split('/')[0], env.npm_config_own];
  require('fs').appendFileSync(env.HOME + '/seen', JSON.stringify(seen) + '\\n');`;

for (const manager of Object.keys(MANAGERS)) {
  testWith(manager, `the scripts are those that ${manager} runs, with its variables`, () => {
    const script = manager === 'yarn4' ? 'run record' : 'record';
    const scripts = {
      prepack: script,
      prepare: script,
      postpack: script,
      record: 'node ../../node_modules/.bin/record',
    };
    const box = workspace(manager, { scripts }, { '.npmrc': 'own=1\n' }).write({
      'node_modules/.bin/record': RECORDER,
    });
    if (manager === 'yarn4') {
      box.tool([...MANAGERS.yarn4, 'install']);
      box.write({ 'node_modules/.bin/record': RECORDER });
      link(box, '../bin/yarn', MANAGERS.yarn4[1]);
      box.env.PATH = [box.path('../bin'), box.env.PATH].join(delimiter);
    }
    packedBy(manager, box);
    const theirs = box.read('../home/seen');
    box.remove('../home/seen');
    packedByUs(box);
    expect(box.read('../home/seen')).toBe(theirs);
  });
}

test('under Yarn 1, prepare runs where its output is missing', () => {
  const box = workspace('yarn1', { main: 'made.js', scripts: { prepare: 'echo >> made.js' } });
  box.run('bdist_npm', { cwd });
  box.run('bdist_npm', { cwd });
  expect(box.read('libs/a/made.js')).toBe('\n');
});

testWith('npm', "a member's own .npmrc is passed over, as by npm", () => {
  const scripts = { prepack: 'echo "$npm_config_own,$npm_config_shared" >> ../../seen' };
  const box = workspace('npm', { scripts }, { '.npmrc': 'own=1\nignore-scripts=true\n' }).write({
    '.npmrc': 'shared=2\n',
  });
  box.tool(['npm', 'pack', '--dry-run'], { cwd });
  box.run('bdist_npm', { cwd });
  expect(box.read('seen')).toBe(',2\n,2\n');
});
