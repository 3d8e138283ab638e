import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'vitest';
import { testWith } from '../support/judges.js';
import { REPOSITORY, sandbox } from '../support/sandbox.js';

/** These tests download pkgsetup's dependencies, so they keep npm's own configuration, in a HOME of their own. */
function online(box) {
  const setting = (key) => execFileSync('npm', ['config', 'get', key], { encoding: 'utf8' }).trim();
  const own = Object.entries(process.env).filter(
    ([name]) => !/^npm_(?!config_(registry|cafile))/i.test(name),
  );
  return {
    ...Object.fromEntries(own),
    ...box.env,
    npm_config_userconfig: setting('userconfig'),
    npm_config_globalconfig: setting('globalconfig'),
    npm_config_cache: setting('cache'),
    npm_config_offline: 'false',
    npm_config_prefer_offline: 'true',
  };
}

/** The tracked files as they are now, as a repository with no node_modules and no dist. */
function freshClone(box) {
  const tracked = execFileSync('git', ['ls-files', '-z'], { cwd: REPOSITORY, encoding: 'utf8' })
    .split('\0')
    .filter(Boolean);
  for (const file of tracked) cpSync(join(REPOSITORY, file), box.path('../clone', file));
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.org'];
  for (const args of [
    ['init', '-q'],
    ['add', '.'],
    [...identity, 'commit', '-qm', 'All'],
  ])
    box.tool(['git', ...args], { cwd: '../clone' });
  return box.path('../clone');
}

function expectWorkingInstall(box, source, env) {
  box.write({
    'package.json': '{ "type": "module" }',
    'use.ts': `import { defineCommand, defineSetup, runSetup } from 'pkgsetup';
export const config = defineSetup({ name: 'a', py_modules: ['a'], commands: { a: defineCommand({ options: { b: { type: 'list', description: '' } }, run: ({ options }) => options.b.join() }) } });
// @ts-expect-error: a version is a string
defineSetup({ version: 1 });
console.log((await runSetup('made', ['info'])).project?.name);`,
    'made/.keep': '',
  });
  box.tool(['npm', 'install', source], { env });
  const pkgsetup = box.path('node_modules/.bin/pkgsetup');
  box.tool([pkgsetup, '-C', 'made', 'init', '--yes', '--template', 'typescript-cli']);
  box.tool([pkgsetup, '-C', 'made', 'sdist', '--formats=gztar,zip', 'install', '--home', box.path('h')]);
  expect(box.tool([box.path('h/bin/made')])).toBe('Hello, world!\n');
  box.tool([
    join(REPOSITORY, 'node_modules/.bin/tsc'),
    '--strict',
    '--module',
    'nodenext',
    '--target',
    'es2022',
    'use.ts',
  ]);
  expect(box.tool([process.execPath, 'use.js'])).toBe('made\n');
}

testWith(
  ['npm', 'git'],
  'npm start works in a fresh clone, and the packed command and typed library work outside it',
  () => {
    const box = sandbox();
    const [cwd, env] = [freshClone(box), online(box)];
    expect(box.tool(['npm', 'start'], { cwd, env })).toMatch(
      /greeter-1.0.0.zip[\s\S]*dry run: nothing was changed/,
    );
    const tarball = box.tool(['npm', 'pack', '--silent'], { cwd, env }).trim();
    cpSync(join(cwd, tarball), box.path(tarball));
    box.remove('../clone');
    expectWorkingInstall(box, `./${tarball}`, env);
  },
);

testWith(['npm', 'git'], 'it installs from a git URL', () => {
  const box = sandbox();
  expectWorkingInstall(box, `git+${pathToFileURL(freshClone(box))}`, online(box));
});

testWith([], 'the lock file holds no download address', () => {
  expect(readFileSync(join(REPOSITORY, 'package-lock.json'), 'utf8')).not.toContain('"resolved"');
});
