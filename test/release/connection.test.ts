import { expect, test } from 'vitest';
import { Client } from '../../src/release/upload/client.js';
import { bypassesProxy } from '../../src/release/upload/connection.js';
import { testWith } from '../support/judges.js';
import { config, sandbox } from '../support/sandbox.js';
import { basic, mockServer } from '../support/servers.js';

/** Only works out the route; nothing is sent. */
const route = (url, env = {}) =>
  new Client({ env }, {}, { retries: 0, timeout: 1 }, {}).route(new URL(url), true);

function builtProject() {
  const box = sandbox({ 'setup.config.json': config({ modules: ['demo'] }), 'demo.py': '' });
  box.run('sdist');
  return box;
}

test('credentials take plain HTTP only to loopback', () => {
  for (const host of ['example.org', '127.0.0.1.example.org', 'localhost.example.org']) {
    expect(() => route(`http://${host}/`)).toThrow('unencrypted');
  }
  for (const host of ['localhost', '127.0.0.1', '[::1]']) {
    expect(route(`http://${host}/`, { HTTP_PROXY: 'proxy.example.org:3128' }).proxy).toBeUndefined();
  }
  expect(route('https://example.org/', { ALL_PROXY: 'proxy.example.org:3128' }).proxy.url.port).toBe('3128');
});

test.each([
  ['*', true],
  ['other.org, .example.org', true],
  ['example.org:443', true],
  ['example.org:8443', false],
  ['ample.org', false],
  ['10.0.0.0/8', false],
])('NO_PROXY=%s', (list, expected) => {
  expect(bypassesProxy(new URL('https://up.example.org/'), list)).toBe(expected);
});

test('HTTP_PROXY and NO_PROXY choose the way to a plain server', async () => {
  const server = await mockServer();
  const proxy = await mockServer({ proxyTo: server.port });
  const box = builtProject();
  box.run(`upload dist -r ${server.url}`, { env: { http_proxy: proxy.origin } });
  box.run(`upload dist -r ${server.url}`, { env: { http_proxy: proxy.origin, NO_PROXY: '127.0.0.0/8' } });
  expect(proxy.requests().map(({ url }) => url)).toEqual([server.url]);
  expect(server.requests()).toHaveLength(2);
});

testWith('openssl', 'TLS takes a custom authority, a client certificate and a tunnel', async () => {
  const box = builtProject();
  const create =
    'openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out ca.pem -subj /CN=mock -addext subjectAltName=IP:127.0.0.1';
  box.tool(create.split(' '));
  const [key, cert] = [box.read('key.pem'), box.read('ca.pem')];
  const server = await mockServer({ tls: { key, cert } });
  const command = `upload dist -r ${server.url} --token abc`;
  expect(box.fails(command)).toMatch(/self-signed certificate\n.*--cert/);
  expect(server.requests()).toEqual([]);
  box.run(`${command} --cert ca.pem`);
  for (const name of ['REQUESTS_CA_BUNDLE', 'NODE_EXTRA_CA_CERTS'])
    box.run(command, { env: { [name]: box.path('ca.pem') } });

  const proxy = await mockServer({ proxyTo: server.port });
  const env = {
    SSL_CERT_FILE: 'ca.pem',
    HTTPS_PROXY: proxy.origin.replace('//', '//gate:proxyword@'),
    DEBUG: '*',
  };
  expect(box.run(command, { env }).stderr).not.toContain('proxyword');
  const [tunnel] = proxy.requests();
  expect(tunnel).toMatchObject({
    method: 'CONNECT',
    headers: { 'proxy-authorization': basic('gate:proxyword') },
  });
  expect(tunnel.headers.authorization).toBeUndefined();

  const strict = await mockServer({ tls: { key, cert, ca: cert, requestCert: true } });
  box.write({ 'client.pem': cert + key });
  box.fails(`upload dist -r ${strict.url} --cert ca.pem --retries 0`);
  box.run(`upload dist -r ${strict.url} --cert ca.pem --client-cert client.pem`);
  expect(strict.requests()).toHaveLength(1);
});
