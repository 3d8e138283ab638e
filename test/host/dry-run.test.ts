import { expect, test } from 'vitest';
import { testWith } from '../support/judges.js';
import { config, sandbox } from '../support/sandbox.js';
import { mockServer } from '../support/servers.js';

const CONTACT = { authorEmail: 'demo@example.org', description: 'Shows how it works', license: 'MIT' };
const ADD = 'int add(int a, int b) { return a + b; }\n';

const BOTH_RUNTIMES = [
  'build_py',
  'build --force',
  'clean --all build install --skip-build --home ../h',
  'uninstall NAME --home ../h',
  'sdist --formats=gztar,zip',
  'sdist --manifest-only',
  'install --user --break-system-packages --record ../files.txt',
  'install_lib --prefix ../p',
  'develop --home ../d',
  'bdist --formats=tar,zip',
  'bdist_dumb --relative',
  'bdist_deb',
  'clean --all',
];

/** The lines of a case run in order on one project. Those under `reads` have no action; the others have some. */
const CASES = [
  {
    project: 'python-tides',
    name: 'tidewatch',
    judges: ['python'],
    changes: [
      ...BOTH_RUNTIMES,
      'build_scripts',
      'install_scripts --home ../s',
      'install_data --home ../s',
      'install_headers --home ../s',
      'install_egg_info --home ../s',
      'egg_info',
      'dist_info',
      'bdist_egg',
      'bdist_wheel upload --repository-url SERVER',
      'register --repository-url SERVER',
      // Last, since each later line would hash the executable twice. Node's is slow to make: see exe.test.ts.
      'bdist_exe',
    ],
  },
  {
    project: 'node-greeter',
    name: 'greeter',
    judges: [],
    changes: [...BOTH_RUNTIMES, 'bdist_npm upload --repository-url SERVER'],
  },
  {
    project: {
      'setup.config.json': config({ ...CONTACT, modules: ['cli'], bin: { demo: 'cli.js' } }),
      'cli.js': '#!/usr/bin/env node\n',
      'test/cli.test.js': "require('node:test')('loads', () => require('../cli.js'));\n",
    },
    name: 'a Node command',
    judges: ['rpmbuild', 'makensis'],
    reads: ['check', 'config', 'info --version', 'list --home ../h --runtime node', 'completion bash'],
    changes: [
      'test',
      'bdist_rpm',
      'bdist_wininst',
      'sdist --set version=2.0 rotate --match .tar.gz --keep 0',
      'setopt -c sdist -o formats -s zip',
      'alias ship sdist',
      'build --build-base out saveopts',
    ],
  },
  {
    project: {
      'setup.config.json': config({
        runtime: 'node',
        libraries: [{ name: 'sums', sources: ['sums.c'] }],
        extModules: [{ name: 'addon', sources: ['addon.c'] }],
      }),
      'sums.c': ADD,
      'addon.c': 'int unused;\n',
    },
    name: 'a Node addon',
    judges: ['gcc'],
    changes: ['build_clib', 'build_ext'],
  },
  { project: {}, name: 'an empty folder', judges: [], changes: ['init --yes --template node-library'] },
];

for (const { project, name, judges, reads = [], changes } of CASES) {
  testWith(
    judges,
    `each dry run on ${name} lists the real actions, and changes and sends nothing`,
    async () => {
      const box = sandbox(project);
      const server = await mockServer();
      let sent = 0;
      for (const line of [...reads, ...changes]) {
        const words = line.replace('NAME', name).replace('SERVER', server.url).split(' ');
        const { ok, actions } = box.expectTrueDryRun(words);
        expect({ ok, acts: actions.length > 0 }, line).toEqual({ ok: true, acts: changes.includes(line) });
        sent += actions.filter(({ action }) => action === 'send').length;
        expect(server.requests(), line).toHaveLength(sent);
      }
    },
  );
}

test('every command has a line in those cases', () => {
  const { commands } = sandbox().json('--help-commands').commands[0].result;
  const names = commands.map(({ name }) => name);
  // A later word may be a value, as in `alias ship sdist`, so only these count after the first.
  const chained = ['upload', 'rotate', 'saveopts'];
  const covered = CASES.flatMap(({ reads = [], changes }) => [...reads, ...changes]).flatMap((line) =>
    line.split(' ').filter((word, index) => index === 0 || chained.includes(word)),
  );
  expect([...new Set(covered)].sort()).toEqual(names.sort());
});
