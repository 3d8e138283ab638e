import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { sandbox } from '../support/sandbox.js';
import { basic, mockServer } from '../support/servers.js';

const manifest = (fields = {}) =>
  JSON.stringify({
    name: '@tides/demo',
    version: '1.0.0',
    homepage: 'https://example.org',
    author: 'The demo project',
    ...fields,
  });
const project = (fields, files = {}) =>
  sandbox({ 'package.json': manifest(fields), 'index.js': '', ...files });

test('one PUT holds the manifest, the digests and the tarball', async () => {
  const server = await mockServer();
  const box = project({ bin: './index.js' }, { 'README.md': Buffer.from('\ufeff# Demo', 'utf16le') });
  const { stdout } = box.run(`-n sdist bdist_npm upload --registry ${server.origin}/npm`);
  expect(stdout).toContain('tides-demo-1.0.0.tar.gz stays here');
  box.expectTrueDryRun(
    `sdist bdist_npm upload --registry ${server.origin}/npm --access public --tag beta --otp 123456 --token abc`,
  );
  const tarball = readFileSync(box.path('dist/tides-demo-1.0.0.tgz'));
  const integrity = `sha512-${createHash('sha512').update(tarball).digest('base64')}`;
  expect(server.requests()).toMatchObject([
    {
      method: 'PUT',
      url: '/npm/@tides%2fdemo',
      headers: { authorization: 'Bearer abc', 'npm-otp': '123456' },
      json: {
        access: 'public',
        'dist-tags': { beta: '1.0.0' },
        versions: { '1.0.0': { bin: { demo: 'index.js' }, readme: '# Demo', dist: { integrity } } },
        _attachments: {
          '@tides/demo-1.0.0.tgz': { data: tarball.toString('base64'), length: tarball.length },
        },
      },
    },
  ]);
});

test("each level of npm's configuration beats the one below it", async () => {
  const { origin } = await mockServer();
  const box = project({}, { '../home/.pkgsetup.cfg': '[upload]\nrepository = testpypi\n' });
  const destination = (env = {}) =>
    box.json('-n bdist_npm upload', { env }).actions.at(-1).url.replace(origin, '');
  const levels = [
    ['global', { '../npm-prefix/etc/npmrc': `registry=${origin}/global` }],
    ['user', { '../home/.npmrc': `registry=${origin}/user/` }],
    ['project', { '.npmrc': `registry = "${origin}/project"` }],
  ];
  for (const [name, files] of levels) {
    box.write(files);
    expect(destination()).toBe(`/${name}/@tides%2fdemo`);
  }
  const env = { NPM_CONFIG_REGISTRY: `${origin}/env` };
  expect(destination(env)).toMatch(/^\/env/);
  box.write({ 'package.json': manifest({ publishConfig: { registry: `${origin}/own` } }) });
  expect(destination(env)).toMatch(/^\/own/);
  box.write({ '../home/.npmrc': `@tides:registry=${origin}/scope` });
  expect(destination(env)).toMatch(/^\/scope/);
});

test('credentials come from the longest matching key', async () => {
  const server = await mockServer();
  const box = project();
  const key = `//127.0.0.1:${server.port}`;
  const base64 = (text) => Buffer.from(text).toString('base64');
  const command = `bdist_npm upload --registry ${server.origin}/a/b/`;
  const loginOf = (lines, more = '') => {
    box.write({ '../home/.npmrc': lines.join('\n') });
    box.run(command + more, { env: { NPM_TOKEN: 'from-env' } });
    return server.requests().at(-1).headers.authorization;
  };
  const fromVariable = `${key}/a/:_authToken=\${NPM_TOKEN}`;
  expect(loginOf([`${key}/:_authToken=short`, fromVariable, `${key}/a/bc/:_authToken=other`])).toBe(
    'Bearer from-env',
  );
  expect(box.fails(command)).toContain('the variable NPM_TOKEN is not set');
  expect(loginOf([`${key}/:_auth=${base64('me:a:b')}`])).toBe(basic('me:a:b'));
  expect(loginOf([`${key}/:username=me`, `${key}/:_password="${base64('word')}"`])).toBe(basic('me:word'));
  expect(loginOf([fromVariable], ' -u you -p typed')).toBe(basic('you:typed'));
  expect(loginOf(['//127.0.0.1/:_authToken=other-port', '_authToken=unscoped'])).toBeUndefined();
});

test('a private package, a pre-release without a tag and a bad tag or access are refused', async () => {
  const server = await mockServer();
  const command = `bdist_npm upload --registry ${server.origin}`;
  expect(project({ private: true }).fails(command)).toContain('marked private');
  expect(project({ private: true }).fails(`-n ${command}`)).toContain('marked private');
  expect(project({ version: '2.0.0-rc.1' }).fails(command)).toContain('needs a tag');
  expect(project().fails(`${command} --tag 1.x`, 2)).toContain("can't be a tag");
  expect(project({ name: 'demo' }).fails(`${command} --access restricted`, 2)).toContain(
    "can't have the access",
  );
  expect(project().fails(`${command} --identity me`, 2)).toContain('--identity means nothing');
  expect(server.requests()).toEqual([]);
  project({ version: '2.0.0-rc.1', publishConfig: { tag: 'next', access: 'restricted' } }).run(command);
  expect(server.requests()[0].json).toMatchObject({
    'dist-tags': { next: '2.0.0-rc.1' },
    access: 'restricted',
  });
});

test('a wish for a one-time password, and a 403 for an existing version, are understood', async () => {
  const taken = [403, { error: 'You cannot publish over the previously published versions: 1.0.0.' }];
  const server = await mockServer({
    script: [[401, {}, { 'www-authenticate': 'OTP' }], taken, [403, { error: 'Not yours' }]],
  });
  const box = project();
  const command = `bdist_npm upload --registry ${server.origin} --skip-existing`;
  expect(box.fails(command)).toContain('give it with --otp');
  expect(box.run(command).stdout).toContain('has it already');
  expect(box.fails(command)).toContain('403 Forbidden: Not yours');
});

test.each([
  [
    '.yarnrc.yml',
    'npmRegistryServer: ORIGIN/other\nnpmScopes:\n  tides:\n    npmPublishRegistry: ORIGIN/ours\n',
  ],
  ['pnpm-workspace.yaml', 'registries:\n  default: ORIGIN/other\n  "@tides": ORIGIN/ours\n'],
  ['bunfig.toml', '[install]\nregistry = { url = "ORIGIN/ours" }\n'],
])('the registry that %s names is not passed over for the public one', async (file, text) => {
  const { origin } = await mockServer();
  const box = project({}, { [`../${file}`]: text.replaceAll('ORIGIN', origin) });
  expect(box.json('-n bdist_npm upload').actions.at(-1).url).toBe(`${origin}/ours/@tides%2fdemo`);
});
