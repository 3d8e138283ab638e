import { expect, test } from 'vitest';
import { keptTexts } from '../output/support.js';
import { testWith } from '../support/judges.js';
import { config, sandbox } from '../support/sandbox.js';
import { basic, mockServer } from '../support/servers.js';

const project = () => sandbox({ 'setup.config.json': config({ modules: ['demo'] }), 'demo.py': '' });

test('register finds its index and its login as upload does', async () => {
  const server = await mockServer();
  const box = project().write({
    'indexes.ini': `[own]\nrepository = ${server.url}\nusername = me\npassword = word\n`,
  });
  const login = (options, env = {}) => {
    box.run(`register ${options}`, { env });
    return server.requests().at(-1).headers.authorization;
  };
  const url = `--repository-url ${server.url}`;
  const job = { GITLAB_CI: 'true', MOCK_INDEX_ID_TOKEN: 'identity-secret' };
  expect(login('--config-file indexes.ini --repository own')).toBe(basic('me:word'));
  expect(login(`${url} --token abc`)).toBe(basic('__token__:abc'));
  expect(login(url, job)).toBe(basic('__token__:minted-secret'));
  expect(login(`${url} --no-trusted-publishing`, job)).toBeUndefined();
});

test('register takes --retries and --timeout', async () => {
  const server = await mockServer({ script: [[503, 'Busy'], 'silence'] });
  const box = project();
  const command = `register --repository-url ${server.url} --retries 0`;
  expect(box.fails(command)).toContain('503');
  expect(server.requests()).toHaveLength(1);
  expect(box.fails(`${command} --timeout 1`)).toMatch(/\b1 s/);
});

testWith('openssl', 'register takes --cert and --client-cert', async () => {
  const box = project();
  const create =
    'openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout ../key.pem -out ../ca.pem -subj /CN=mock -addext subjectAltName=IP:127.0.0.1';
  box.tool(create.split(' '));
  const [key, cert] = [box.read('../key.pem'), box.read('../ca.pem')];
  box.write({ '../client.pem': cert + key });
  const server = await mockServer({ tls: { key, cert, ca: cert, requestCert: true } });
  const command = `register --repository-url ${server.url} --retries 0`;
  expect(box.fails(`${command} --client-cert ../client.pem`)).toContain('self-signed certificate');
  box.fails(`${command} --cert ../ca.pem`);
  box.run(`${command} --cert ../ca.pem --client-cert ../client.pem`);
  expect(server.requests()).toHaveLength(1);
});

test('upload sends the signature that the program of --sign-with prints', async () => {
  const server = await mockServer();
  const box = project().write({
    '../signer': '#!/bin/sh\necho "signed with $*"\n',
    'dist/demo-1.0.tar.gz.asc': 'my notes',
  });
  box.run(`sdist upload --repository-url ${server.url} --sign --sign-with ${box.path('../signer')}`);
  expect(server.requests()[0].fields.gpg_signature[0].text).toMatch(
    /^signed with --detach-sign .*demo-1\.0\.tar\.gz\n$/,
  );
  expect(keptTexts(box)).toEqual(['my notes']);
});
