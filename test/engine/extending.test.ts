import { expect, test } from 'vitest';
import { sandbox } from '../support/sandbox.js';

const project = (keys, more = {}) =>
  sandbox({
    'setup.config.mjs': `import { defineCommand } from 'pkgsetup';\nexport default { name: 'demo', version: '1.0', modules: ['a'],\n${keys} };`,
    'a.js': '',
    ...more,
  });

const STAMP = `defineCommand({
  description: 'write a stamp',
  options: { stampText: { type: 'string', short: 's', default: 'plain', description: 'what it says' } },
  async run({ host, options }) { await host.write('stamp.txt', options.stampText); return { said: options.stampText }; },
})`;

test('a custom command has its options in help, setup.cfg and the command line, and a true dry run', () => {
  const box = project(`commands: { stamp: ${STAMP} }`);
  expect(box.run('stamp --help').stdout).toMatch(/-s, --stamp-text <text> +what it says/);
  expect(box.run('--help-commands').stdout).toMatch(/stamp +write a stamp/);
  expect(box.expectTrueDryRun('stamp').commands).toEqual([{ name: 'stamp', result: { said: 'plain' } }]);
  box.write({ 'setup.cfg': '[stamp]\nstamp-text = from file\n' }).run('stamp');
  expect(box.read('stamp.txt')).toBe('from file');
  expect(box.json('run stamp -s build').commands).toEqual([{ name: 'stamp', result: { said: 'build' } }]);
});

test("a custom command's own flag wins over a global one", () => {
  const box = project(
    "cmdclass: { bump: { options: { version: { type: 'string' } }, run: ({ options }) => options.version } }",
  );
  expect(box.json('bump --version 2').commands[0].result).toBe('2');
});

test('a wrapper adds options and files to a built-in command', () => {
  const box = project(
    `commands: { build_py: defineCommand({
    options: { flavour: { type: 'string', description: 'the flavour' } },
    async run({ staged, options }, original) { await original(); staged.lib.addData('flavour.txt', options.flavour); },
  }) }`,
    { 'setup.cfg': '[build_py]\nflavour = salt\n' },
  );
  expect(box.run('build_py -h').stdout).toMatch(/--build-lib[\s\S]*--flavour/);
  box.run('install --home ../h');
  expect(box.read('build/lib/flavour.txt')).toBe('salt');
  expect(box.read('../h/lib/node_modules/demo/flavour.txt')).toBe('salt');
});

test('hooks run round their command, and what they stage reaches the artifacts', () => {
  const box = project(`hooks: {
    build: { before: (c) => c.report.print('before'), after: [(c) => c.report.print('after'), (c) => c.staged.lib.addData('made.js', '1')] },
    sdist: { before: (c) => c.staged.sdist.addData('REVISION', 'abc') },
  }`);
  expect(box.run('-q bdist --relative sdist').stdout).toBe('before\nafter\n');
  expect(box.archiveFiles(`dist/${box.files('dist')[0]}`)).toContain('lib/node_modules/demo/made.js');
  expect(box.archiveFiles('dist/demo-1.0.tar.gz')).toContain('demo-1.0/REVISION');
  expect(box.json('build').actions).toEqual([]);
});

test('--command-packages takes a file or an installed package, also from setup.cfg', () => {
  const source = `import { defineCommand } from 'pkgsetup';\nexport default { stamp: ${STAMP} };`;
  const box = project('', {
    'tools/more.ts': source,
    'node_modules/stamper/package.json': '{ "main": "main.mjs" }',
    'node_modules/stamper/main.mjs': source,
  });
  box.run('stamp -s one --command-packages ./tools/more.ts');
  expect(box.read('stamp.txt')).toBe('one');
  box
    .write({ 'setup.cfg': '[global]\ncommand_packages = stamper\n[stamp]\nstamp_text = two\n' })
    .run('stamp');
  expect(box.read('stamp.txt')).toBe('two');
  expect(box.fails('--command-packages absent build', 2)).toContain("'absent' was not found");
});

test.each([
  ["hooks: { build: { before() {\nthrow new Error('no tide'); } } }", /setup.config.mjs:4: no tide/],
  ['hooks: { biuld: { before() {} } }', /no command 'biuld'\n.*'build'/],
  ['hooks: { build() {} }', /must say when it runs/],
  ['commands: { stamp: {} }', /commands.stamp: expected a function/],
  ["commands: { build: (context) => context.run('build') }", /'build' runs itself/],
])('a fault in a hook or command is named: %s', (keys, message) => {
  expect(project(keys).fails('build')).toMatch(message);
});

test('a wrapper that does not run the original keeps its part out of the install', () => {
  const box = sandbox({
    'a.js': '',
    'notes.txt': '',
    'setup.config.mjs': `export default { name: 'a', version: '1.0.0', modules: ['a'], dataFiles: { share: ['notes.txt'] },
      commands: { install_data: () => 'mine', install_lib: async (_, original) => [await original()] } };`,
  });
  const { commands } = box.json('install --prefix ../p');
  expect(commands.filter(({ name }) => name.startsWith('install_'))).toEqual([
    { name: 'install_lib', result: [null] },
    { name: 'install_data', result: 'mine' },
  ]);
  expect([box.exists('../p/lib/node_modules/a/a.js'), box.exists('../p/share')]).toEqual([true, false]);
});
