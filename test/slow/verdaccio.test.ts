import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { testWith } from '../support/judges.js';
import { sandbox } from '../support/sandbox.js';
import { startServer } from '../support/servers.js';

testWith('npm', 'what upload publishes to Verdaccio, npm installs', async () => {
  const { origin, port } = await startServer('./verdaccio-server.mjs', {});
  const signUp = await fetch(`${origin}/-/user/org.couchdb.user:publisher`, {
    method: 'PUT',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ name: 'publisher', password: 'a long password' }),
  });
  const { token } = await signUp.json();
  // Large enough to be streamed, and of a size that base64 must pad.
  const noise = randomBytes(5_000_000);
  const box = sandbox('node-greeter', { 'src/data/noise.txt': noise, '../user/package.json': '{}' });
  const upload = (more = '') =>
    `--set name=@tides/greeter bdist_npm upload --registry ${origin} ${more}`.trim();

  expect(box.fails(upload())).toMatch(/401[\s\S]*No credentials were sent/);
  box.write({ '../home/.npmrc': `//127.0.0.1:${port}/:_authToken=${token}\n` });
  box.run(upload('--access public'));
  expect(box.fails(upload())).toMatch(/409[\s\S]*--skip-existing/);
  expect(box.run(upload('--skip-existing')).stdout).toContain('has it already');
  box.run(upload('--set version=2.0.0-rc.1 --tag next'));

  const npm = (...args) =>
    box.tool(['npm', ...args, '--registry', origin], {
      cwd: '../user',
      env: { npm_config_offline: 'false' },
    });
  expect(JSON.parse(npm('view', '@tides/greeter', 'dist-tags', '--json'))).toEqual({
    latest: '1.0.0',
    next: '2.0.0-rc.1',
  });
  npm('install', '@tides/greeter');
  expect(box.tool([box.path('../user/node_modules/.bin/greet'), 'Dover'])).toContain('Dover');
  expect(readFileSync(box.path('../user/node_modules/@tides/greeter/src/data/noise.txt')).equals(noise)).toBe(
    true,
  );
});
