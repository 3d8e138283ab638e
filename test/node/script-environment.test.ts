import { join } from 'node:path';
import { expect } from 'vitest';
import { testWith } from '../support/judges.js';
import { sandbox } from '../support/sandbox.js';
import { packageJson } from './support.js';

const EVENTS = ['prepack', 'prepare', 'postpack'];
/** npm's terminal setting, a placeholder, and two empty lists. */
const ONLY_NPM = /^(COLOR|npm_package_integrity|npm_config_(noproxy|allow_scripts))$/;
const NPMRC = `registry=http://127.0.0.1:9/
//127.0.0.1:9/:_authToken=secret
@scope:registry=http://127.0.0.1:9/
My-Key=\${HOME}/\${UNSET}
save-exact=true
git-tag-version=false
node-options=--no-warnings
omit[]=dev
omit[]=peer
cache=~/other-cache
if-present=true
`;

function environments(box, cwd) {
  const parse = (event) =>
    box
      .read(`${cwd}/${event}.env`)
      .split('\0')
      .map((line) => /^([^=]+)=(.*)/s.exec(line)?.slice(1) ?? [])
      .filter(([name]) => name && !ONLY_NPM.test(name) && name !== 'PKGSETUP_PACKING');
  return Object.fromEntries(EVENTS.map((event) => [event, Object.fromEntries(parse(event))]));
}

function expectSameEnvironment(box, cwd, env) {
  box.tool(['npm', 'pack'], { cwd, env });
  const theirs = environments(box, cwd);
  for (const event of EVENTS) box.remove(`${cwd}/${event}.env`);
  box.run('bdist_npm', { cwd, env });
  const ours = environments(box, cwd);
  // npm leaves the commands out for this one script.
  for (const name of Object.keys(ours.prepare).filter((name) => name.startsWith('npm_package_bin_')))
    if (!(name in theirs.prepare)) delete ours.prepare[name];
  expect(ours).toEqual(theirs);
}

const manifest = packageJson({
  name: '@scope/demo',
  bin: { 'a-b': './a.js' },
  engines: { node: '>=1' },
  config: { list: [1, null, false], 'a-b': { c: 'two\nlines' } },
  scripts: Object.fromEntries(EVENTS.map((event) => [event, `env -0 > ${event}.env`])),
});

testWith('npm', 'scripts get the environment that npm pack gives them', () => {
  const box = sandbox({ 'package.json': manifest, 'a.js': '', '.npmrc': NPMRC });
  box.write({ [join(box.home, '.npmrc')]: 'init-author-name=Someone\nsave-exact=false\n' });
  expectSameEnvironment(box, '.', { npm_config_prefix: undefined });
});

testWith('npm', 'so they do in a workspace, under another package manager', () => {
  const box = sandbox({
    'package.json': packageJson({ workspaces: ['libs/*'] }),
    '.npmrc': 'nodedir=/headers\n',
    'libs/a/package.json': manifest,
    'libs/a/a.js': '',
  });
  expectSameEnvironment(box, 'libs/a', {
    npm_execpath: '/other/pnpm.cjs',
    npm_config_user_agent: 'pnpm/10',
    VISUAL: 'ed',
  });
});

testWith('npm', 'a script can start npm and node-gyp', () => {
  const scripts = {
    prepare: '$npm_execpath run make',
    make: 'echo > made.js',
    prepack: 'command -v node-gyp',
  };
  const box = sandbox({ 'package.json': packageJson({ scripts }) });
  box.run('bdist_npm');
  expect(box.exists('made.js')).toBe(true);
});
