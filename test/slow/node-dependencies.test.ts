import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { link, packageJson } from '../node/support.js';
import { tgz } from '../support/archives.js';
import { collectNode, titles } from '../support/dependencies.js';
import { MANAGERS, testWith } from '../support/judges.js';
import { sandbox, snapshot } from '../support/sandbox.js';
import { startServer } from '../support/servers.js';

const HERE = `${process.platform}-${process.arch}`;
const CLI = "#!/usr/bin/env node\nconsole.log(require('mid'));";
const PACKAGES = [
  ['base', '1.0.0'],
  ['base', '1.1.0'],
  ['dev', '1.0.0'],
  ['mid', '1.0.0', { dependencies: { base: '^1' } }],
  ['tool', '1.0.0', { dependencies: { mid: '^1' }, bin: 'cli.js' }],
  [
    'native',
    '1.0.0',
    { optionalDependencies: { [`native-${HERE}`]: '1.0.0', 'native-win32-arm64': '1.0.0' } },
  ],
  [`native-${HERE}`, '1.0.0', { os: [process.platform], cpu: [process.arch] }],
  ['native-win32-arm64', '1.0.0', { os: ['win32'], cpu: ['arm64'] }],
].map(([name, version, fields]) => {
  const json = { name, version, ...fields };
  const code = `module.exports = ${name === 'mid' ? "require('base')" : `'${version}'`};`;
  return {
    json,
    file: `${name}-${version}.tgz`,
    bytes: tgz({ 'package.json': JSON.stringify(json), 'index.js': code, 'cli.js': CLI }),
  };
});

function packument(origin, packages) {
  const versions = packages.map(({ json, file, bytes }) => {
    const digest = (algorithm, form) => createHash(algorithm).update(bytes).digest(form);
    const dist = {
      tarball: `${origin}/-/${file}`,
      integrity: `sha512-${digest('sha512', 'base64')}`,
      shasum: digest('sha1', 'hex'),
    };
    return [json.version, { ...json, dist }];
  });
  const { name, version } = packages.at(-1).json;
  return { name, 'dist-tags': { latest: version }, versions: Object.fromEntries(versions) };
}

/** A project whose .npmrc names a loopback registry, with its token. */
async function machine(files) {
  const box = sandbox(files);
  const { origin, port } = await startServer('./index-server.mjs', {
    served: box.path('../registry'),
    login: 'Bearer s3cret',
  });
  const publish = (packages) => {
    for (const { json, file, bytes } of packages) {
      const page = packument(
        origin,
        packages.filter((each) => each.json.name === json.name),
      );
      box.write({ [`../registry/-/${file}`]: bytes, [`../registry/${json.name}`]: JSON.stringify(page) });
    }
  };
  publish(PACKAGES);
  box.write({ '.npmrc': `//127.0.0.1:${port}/:_authToken=s3cret\nalways-auth=true\nfetch-retries=0\n` });
  Object.assign(box.env, {
    npm_config_offline: undefined,
    npm_config_registry: origin,
    YARN_REGISTRY: origin,
  });
  return { box, origin, publish };
}

const application = (fields = {}) =>
  packageJson({
    name: 'app',
    bin: 'cli.js',
    dependencies: { mid: '^1' },
    devDependencies: { dev: '1' },
    ...fields,
  });

testWith('npm', 'npm:NAME installs from Verdaccio, with its dependencies inside', async () => {
  const { origin } = await startServer('./verdaccio-server.mjs', {});
  const put = (path, body, headers) =>
    fetch(`${origin}/${path}`, {
      method: 'PUT',
      body: JSON.stringify(body),
      headers: { 'content-type': 'application/json', ...headers },
    });
  const { token } = await (
    await put('-/user/org.couchdb.user:publisher', { name: 'publisher', password: 'a long password' })
  ).json();
  for (const each of PACKAGES.slice(1, 5)) {
    const _attachments = { [each.file]: { data: each.bytes.toString('base64'), length: each.bytes.length } };
    const body = { ...packument(`${origin}/${each.json.name}`, [each]), _attachments };
    expect((await put(each.json.name, body, { authorization: `Bearer ${token}` })).ok).toBe(true);
  }
  const box = sandbox();
  Object.assign(box.env, { npm_config_offline: undefined, npm_config_registry: origin });
  box.run('install npm:tool@1 --home ../out', { env: { npm_config_global: 'true' } });
  expect(box.tool([box.path('../out/bin/tool')])).toBe('1.1.0\n');
  expect([box.files('.'), box.files('../npm-prefix')]).toEqual([[], []]);
  box.run('install npm:tool --no-deps --home ../bare');
  expect(box.files('../bare').join()).not.toContain('mid');
  expect(box.fails('install npm:../tool --home ../out', 2)).toContain('names no package');
});

testWith('npm', 'what is at hand serves, the rest is fetched, and the project is left alone', async () => {
  const { box } = await machine({
    'package.json': application({ dependencies: { base: '^1', mid: '^1' } }),
    'cli.js': CLI,
    'node_modules/base/package.json': packageJson({ name: 'base', version: '1.0.5' }),
    'node_modules/base/index.js': "module.exports = 'at hand';",
    'node_modules/mid/package.json': packageJson({ name: 'mid', version: '0.1.0' }),
  });
  const before = snapshot(box.path('node_modules'));
  expect(box.fails('install --prefix ../out')).toMatch(/'mid'.* 0\.1\.0, outside its range/);
  expect(box.run('-n install --with-deps --prefix ../out').stdout).toMatch(/run .*npm install/);
  for (const fault of ['fail', 'hang', 'cut']) {
    box.write({ '../registry/fault': fault });
    const env = fault === 'hang' ? { npm_config_fetch_timeout: '1000' } : {};
    const message = box.fails('install --with-deps --prefix ../out', 1, { env });
    expect(message).toContain('npm could not fetch mid@^1');
    expect(message).not.toContain('s3cret');
    expect(box.exists('../out')).toBe(false);
  }
  box.remove('../registry/fault');
  box.run('install --with-deps --prefix ../out');
  expect(box.tool([box.path('../out/bin/app')])).toBe('at hand\n');
  expect(box.files('../out').join()).not.toMatch(/dev|npmrc/);
  expect(snapshot(box.path('node_modules'))).toEqual(before);
});

testWith('npm', "another platform gets its own binaries; one that can't be had is an error", async () => {
  const { box } = await machine({});
  const json = { dependencies: { native: '1' } };
  const found = await collectNode(box, json, { fetch: true, platform: 'win-arm64' });
  expect(titles(found)).toEqual(['native 1.0.0', 'native-win32-arm64 1.0.0']);
  box.remove(`../registry/-/native-${HERE}-1.0.0.tgz`);
  await expect(collectNode(box, json, { fetch: true })).rejects.toThrow(
    `native-${HERE}@1.0.0, which native needs`,
  );
  box.remove('../registry/-/dev-1.0.0.tgz');
  await expect(collectNode(box, { optionalDependencies: { dev: '1' } }, { fetch: true })).rejects.toThrow(
    'dev, which app can use, was not downloaded',
  );
});

const LOCKING = [
  ['npm', ['npm', 'install', '--package-lock-only'], '^1'],
  ['pnpm12', ['pnpm', 'install', '--lockfile-only'], 'workspace:^'],
  ['yarn1', ['yarn', 'install'], '^1'],
  ['yarn4', ['yarn', 'install', '--mode=update-lockfile'], 'workspace:^'],
];

for (const [manager, locking, siblingSpec] of LOCKING) {
  testWith(
    [manager, 'npm'],
    `${manager}'s lock file decides for a member; a stale one and a wrong hash are named`,
    async () => {
      const dependencies = { mid: '^1', lib: siblingSpec };
      const { box, origin, publish } = await machine({
        'package.json': packageJson({ name: 'root', private: true, workspaces: ['app', 'lib'] }),
        ...(manager.startsWith('pnpm') && { 'pnpm-workspace.yaml': 'packages: [app, lib]\n' }),
        'app/package.json': application({ dependencies }),
        'app/cli.js': `${CLI}\nconsole.log(require('lib'));`,
        'lib/package.json': packageJson({
          name: 'lib',
          main: 'dist/index.js',
          scripts: { build: 'cp -r src dist' },
          dependencies: { base: '^1' },
        }),
        'lib/src/index.js': "module.exports = 'built';",
      });
      if (MANAGERS[manager]) link(box, `../bin/${locking[0]}`, MANAGERS[manager].at(-1));
      box.env.PATH = `${box.path('../bin')}:${box.env.PATH}`;
      Object.assign(box.env, {
        pnpm_config_registry: origin,
        pnpm_config_fetch_retries: '0',
        YARN_CACHE_FOLDER: box.path('../home/yarn'),
      });
      if (manager === 'yarn4') {
        const settings = {
          npmRegistryServer: origin,
          npmAuthToken: 's3cret',
          npmAlwaysAuth: true,
          unsafeHttpWhitelist: ['127.0.0.1'],
          npmMinimalAgeGate: 0,
        };
        box.write({ '.yarnrc.yml': JSON.stringify(settings) });
        box.env.YARN_REGISTRY = undefined;
      }
      publish(PACKAGES.filter(({ json }) => json.version === '1.0.0'));
      box.tool(locking);
      publish(PACKAGES);
      const install = 'install app --with-deps --prefix ../out';
      box.run(install);
      expect(box.tool([box.path('../out/bin/app')])).toBe('1.0.0\nbuilt\n');
      expect(box.files('../out').join()).not.toMatch(/dev|npmrc/);

      const before = snapshot(box.path('../out'));
      box.remove('../home');
      box.write({
        '../home/.keep': '',
        '../registry/-/mid-1.0.0.tgz': tgz({ 'package.json': JSON.stringify(PACKAGES[3].json) }),
      });
      expect(box.fails(install)).toMatch(/the download of \S*mid\S* does not match its hash/);
      box.write({ 'app/package.json': application({ dependencies: { ...dependencies, tool: '^1' } }) });
      expect(box.fails(install)).toMatch(/no longer fits[\s\S]*tool@/);
      expect(snapshot(box.path('../out'))).toEqual(before);
    },
  );
}

for (const [manager, lock, name] of [
  ['npm', 'package-lock.json', 'base'],
  ['yarn1', 'yarn.lock', 'base'],
  ['yarn1', 'yarn.lock', `native-${HERE}`],
]) {
  testWith(
    [manager, 'npm'],
    `${manager} has ${name} in its cache, and the lock file has another hash`,
    async () => {
      const { box } = await machine({
        'package.json': application({ dependencies: { base: '1.0.0', native: '1' } }),
        'cli.js': CLI,
      });
      if (MANAGERS[manager]) link(box, '../bin/yarn', MANAGERS[manager].at(-1));
      box.env.PATH = `${box.path('../bin')}:${box.env.PATH}`;
      box.env.YARN_CACHE_FOLDER = box.path('../home/yarn');
      box.tool([manager.replace('1', ''), 'install']);
      const { bytes } = PACKAGES.find(({ json }) => json.name === name);
      const [right, wrong] = [bytes, 'other'].map((data) =>
        createHash('sha512').update(data).digest('base64'),
      );
      box.write({ [lock]: readFileSync(box.path(lock), 'utf8').replace(right, wrong) });
      // At this level npm does not say which tarball it was.
      const message = box.fails('install --with-deps --prefix ../out', 1, {
        env: { npm_config_loglevel: 'error' },
      });
      expect(message).toMatch(new RegExp(`the download of ${name}(@1.0.0)? does not match its hash`));
      expect(box.exists('../out')).toBe(false);
    },
  );
}
