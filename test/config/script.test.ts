import { expect, test } from 'vitest';
import { config, sandbox, snapshot } from '../support/sandbox.js';

const KEYS = "{ name: 'demo', version: '1.2.3' }";
const FORMS = {
  'setup.config.ts': `import { defineSetup, type SetupConfig } from 'pkgsetup';\nconst keys: SetupConfig = ${KEYS};\nexport default defineSetup(keys);`,
  'setup.config.mts': `export default async (): Promise<object> => (${KEYS});`,
  'setup.config.js': `module.exports = require('pkgsetup').defineSetup(${KEYS});`,
  'setup.config.mjs': `import { defineSetup } from 'pkgsetup';\nexport default defineSetup(await Promise.resolve(${KEYS}));`,
  'setup.config.cjs': `const { defineSetup } = require('pkgsetup');\nmodule.exports = () => defineSetup(${KEYS});`,
  'setup.config.json': '{ "name": "demo", "version": "1.2.3" }',
};

test.each(Object.entries(FORMS))('%s loads without node_modules, and writes nothing', (file, text) => {
  const box = sandbox({ [file]: text });
  const before = snapshot(box.base);
  expect(box.run('--fullname').stdout).toBe('demo-1.2.3\n');
  expect(snapshot(box.base)).toEqual(before);
});

test('a script imports helpers, JSON and installed packages, and knows where it is', () => {
  const box = sandbox({
    'setup.config.ts': `import { readFileSync } from 'node:fs';
import name from 'namer';
import data from './data.json';
import { version } from './tools/version';
export default { name, version, description: data.text + readFileSync('tools/RELEASE', 'utf8') };`,
    'data.json': '{ "text": "at " }',
    'tools/version.ts': `import { readFileSync } from 'node:fs';
export const version: string = readFileSync(new URL('RELEASE', import.meta.url), 'utf8');`,
    'tools/RELEASE': '4.5.6',
    'node_modules/namer/index.js': "module.exports = 'named';",
  });
  expect(box.run(['-C', box.root, '--fullname', '--description'], { cwd: '..' }).stdout).toBe(
    'named-4.5.6\nat 4.5.6\n',
  );
  box.run('sdist');
  expect(box.archiveFiles('dist/named-4.5.6.tar.gz')).toEqual(
    expect.arrayContaining(['named-4.5.6/tools/version.ts', 'named-4.5.6/data.json']),
  );
});

test('snake_case keys and the aliases are the same keys', () => {
  const box = sandbox({
    'setup.config.json': config({ py_modules: ['a'], licence: 'MIT', author_email: 'a@example.org' }),
    'a.py': '',
  });
  expect(box.json('config').commands[0].result.metadata).toMatchObject({
    modules: { value: ['a'] },
    license: { value: 'MIT' },
    authorEmail: { value: 'a@example.org' },
    runtime: { value: 'python' },
  });
});

test.each([
  [
    'setup.config.mjs',
    "export default {\n  name: 'a',\n  pakages: [],\n};",
    /setup.config.mjs:3: unknown key 'pakages'\n.*'packages'/,
  ],
  [
    'setup.config.mjs',
    "export default {\n  packages: 'a',\n};",
    /setup.config.mjs:2: packages: expected a list/,
  ],
  ['setup.config.mjs', "\nthrow new Error('no tide');", /setup.config.mjs:2: no tide/],
  [
    'setup.config.ts',
    "type A = 1;\n\nexport default () => {\n  throw new Error('no tide');\n};",
    /setup.config.ts:4: no tide/,
  ],
  ['setup.config.mjs', "export default {\n  name: 'a'\n  version: '1' };", /setup.config.mjs:3: Expected/],
  [
    'setup.config.ts',
    "import a from 'absent';\nexport default a;",
    /setup.config.ts:1: Could not resolve "absent"/,
  ],
  ['setup.config.mjs', 'export const name = 1;', /setup.config.mjs: it gives no description/],
  [
    'setup.config.json',
    '{\n  "name": "a",\n  "version": ,\n  "url": "x"\n}',
    /setup.config.json:3: not valid JSON/,
  ],
  ['setup.config.json', config({ options: { sdsit: { formats: 'zip' } } }), /no command 'sdsit'\n.*'sdist'/],
  [
    'setup.config.json',
    config({ options: { sdist: { fromats: 'zip' } } }),
    /options.sdist.fromats: .*\n.*'formats'/,
  ],
  ['setup.config.json', config({ version: 'one' }), /version: 'one' is not a semver version/],
  ['setup.config.json', config({ name: 'a b' }), /name: 'a b' is not a valid name/],
  ['setup.config.json', config({ dependencies: { a: '^^1' } }), /dependencies: 'a': '\^\^1'/],
  ['setup.config.json', config({ runtime: 'python', version: '1.0-fish' }), /not a PEP 440 version/],
  [
    'setup.config.json',
    config({ runtime: 'python', installRequires: ['a >> 1'] }),
    /'a >> 1' is not a valid requirement/,
  ],
  ['setup.config.json', config({ requires: ['mod (1.0'] }), /'mod \(1.0' is not a valid relation/],
  ['setup.config.json', config({ runtime: 'python', main: 'a.js' }), /main: this key is for node projects/],
  [
    'setup.config.json',
    config({ scripts: ['bin/absent'] }),
    /scripts: the file 'bin\/absent' does not exist/,
  ],
])('a fault in %s names its place: %s', (file, text, message) => {
  const box = sandbox({ [file]: text });
  expect(box.fails('sdist')).toMatch(message);
  expect(box.exists('dist')).toBe(false);
});

test('two scripts are refused, and a stack shows only on request', () => {
  const box = sandbox({ 'setup.config.mjs': "throw new Error('no tide');" });
  expect(box.attempt('build', { env: { PKGSETUP_DEBUG: '1' } }).stderr).toMatch(/^\s+at /m);
  expect(box.write({ 'setup.config.json': '{}' }).fails('build')).toContain(
    'both setup.config.mjs and setup.config.json',
  );
});
