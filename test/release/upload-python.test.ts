import { randomBytes } from 'node:crypto';
import { expect, onTestFinished, test } from 'vitest';
import { current, testWith } from '../support/judges.js';
import { config, sandbox } from '../support/sandbox.js';
import { basic, mockServer } from '../support/servers.js';

const project = (keys = {}, files = {}) =>
  sandbox({ 'setup.config.json': config({ modules: ['demo'], ...keys }), 'demo.py': '', ...files });
const sentFiles = (server) => server.requests().map(({ fields }) => fields?.content?.[0].name);
const lastLogin = (server) => server.requests().at(-1).headers.authorization;
const WHEEL = 'demo-1.0-py3-none-any.whl';

testWith(['current', 'python'], "our request equals twine's, field by field", async () => {
  const server = await mockServer({ login: '__token__:pypi-secret' });
  const box = project(
    {
      description: 'Gezeiten für "Dover"',
      readme: 'README.md',
      authorEmail: 'demo@example.org',
      maintainer: 'The harbour office',
      licenseExpression: 'MIT',
      keywords: ['tide', 'sea'],
      platforms: ['any'],
      classifiers: ['Topic :: Utilities', 'Development Status :: 4 - Beta'],
      projectUrls: { Source: 'https://example.org/src', Issues: 'https://example.org/issues' },
      downloadUrl: 'https://example.org/get',
      requires: ['json'],
      installRequires: ['six>=1', 'tomli; python_version < "3.11"'],
      extrasRequire: { fast: ['numpy'] },
      pythonRequires: '>=3.8',
    },
    {
      LICENSE: 'Free',
      'setup.py': "from setuptools import setup\nsetup(provides=['demo'])",
      'README.md': '# Größe\n\n    indented\n\n--not a boundary\n',
    },
  );
  const env = { TWINE_USERNAME: '__token__', TWINE_PASSWORD: 'pypi-secret' };
  box.run(`sdist bdist_wheel upload --repository-url ${server.url}`, { env });
  box.tool(
    [
      current('twine'),
      'upload',
      '--non-interactive',
      '--repository-url',
      server.url,
      ...box.files('dist').map((name) => `dist/${name}`),
    ],
    { env },
  );
  // Beside SHA-256, each sends an optional digest of its own. twine puts a space after a keyword's comma.
  const essence = ({ method, url, headers, fields: { blake2_256_digest, md5_digest, ...fields } }) => ({
    method,
    url,
    authorization: headers.authorization,
    ...fields,
    keywords: fields.keywords[0].split(/, ?/),
  });
  const requests = server.requests().map(essence);
  expect(requests).toHaveLength(4);
  expect(requests[0].requires_dist).toHaveLength(3);
  expect(requests.slice(0, 2)).toEqual(requests.slice(2));
});

test('a dry run shows the destination and the files, and opens no connection', async () => {
  const server = await mockServer();
  const box = project();
  const command = `sdist bdist_wheel upload -r ${server.url}`;
  expect(box.run(`-n ${command}`).stdout).toContain(`send dist/${WHEEL} to ${server.url}`);
  expect(server.requests()).toEqual([]);
  box.expectTrueDryRun(command);
  expect(sentFiles(server)).toEqual([WHEEL, 'demo-1.0.tar.gz']);
  const { stdout, stderr } = box.run('-n sdist upload');
  expect(stdout).toContain('to https://upload.pypi.org/legacy/');
  expect(stderr).toContain('there are no credentials');
});

test('credentials come from the command line, the environment, then the matching section of .pypirc', async () => {
  const server = await mockServer();
  const pypirc = (password) =>
    `[pypi]\nrepository = ${server.origin}/other/\npassword = other\n[local]\nrepository: ${server.url}\nusername: me\npassword: ${password}\n`;
  const box = project({}, { '../home/.pypirc': pypirc('50%(x)s # "kept"'), 'other.cfg': pypirc('second') });
  box.run('bdist_wheel');
  box.remove('setup.config.json');
  const loginOf = (options, env = {}) => {
    box.run(`upload dist/* ${options}`.trim(), { env });
    return lastLogin(server);
  };
  expect(loginOf('-r local')).toBe(basic('me:50%(x)s # "kept"'));
  expect(loginOf('--config-file other.cfg -r local', { TWINE_REPOSITORY: 'pypi' })).toBe(basic('me:second'));
  expect(loginOf('', { TWINE_REPOSITORY: 'local', TWINE_PASSWORD: 'pypi-abc' })).toBe(
    basic('__token__:pypi-abc'),
  );
  expect(loginOf('-r local -u you -p typed', { PKGSETUP_TOKEN: 'abc' })).toBe(basic('you:typed'));
  expect(loginOf('-r local --token typed', { PKGSETUP_TOKEN: 'abc' })).toBe(basic('__token__:typed'));
  expect(loginOf(`--repository-url ${server.origin}/elsewhere/`)).toBeUndefined();
  expect(loginOf(`--repository-url ${server.url.replace('//', '//in:u%40rl@')}`)).toBe(basic('in:u@rl'));
  expect(box.fails('-n upload dist -r nowhere', 2)).toContain('Known: pypi, local');
});

test('no output holds a credential, even if the server or a broken .pypirc repeats it', async () => {
  const server = await mockServer({ login: 'me:right' });
  const secret = 'sEcr3t&<value>';
  const box = project(
    {},
    {
      '../home/.pkgsetup.cfg': `[upload]\nrepository_url = ${server.url.replace('//', '//me:inUrlSecret@')}\npassword = ${secret}\notp =\n`,
    },
  );
  const outputOf = (args) => {
    const { stdout, stderr } = box.attempt(args, { env: { PKGSETUP_DEBUG: '1', DEBUG: '*' } });
    return stdout + stderr;
  };
  const refused = outputOf('--json sdist upload');
  expect(refused).toContain('403 Forbidden: Invalid authentication: me:*** Basic ***');
  const others = [
    outputOf('config'),
    outputOf('--json config'),
    outputOf('-n sdist upload'),
    outputOf('register'),
  ];
  box.write({ '../home/.pypirc': '[pypi]\npassword sEcr3t\n' });
  const broken = outputOf('sdist upload');
  expect(broken).toContain('.pypirc:2');
  expect([refused, broken, ...others].join()).not.toMatch(/sEcr3t|inUrlSecret|bWU6c0VjcjN0/);
});

test('a redirect is reported, and not followed', async () => {
  const server = await mockServer();
  const message = project().fails(`sdist upload -r ${server.origin}/legacy --token abc`);
  expect(message).toContain(`It redirects to ${server.url}`);
  expect(server.requests()).toHaveLength(1);
});

test('server errors, broken connections and silence are retried, within bounds', async () => {
  const server = await mockServer({
    script: [[503, 'Busy'], 'hang up', null, [502, '<h1>Down</h1>'], [502, '<h1>Down</h1>'], 'silence'],
  });
  const box = project();
  const command = `sdist upload -r ${server.url}`;
  expect(box.run(command).stderr).toContain('trying again (2 of 4)');
  expect(box.fails(`${command} --retries 1`)).toContain('refused demo-1.0.tar.gz: 502 Bad Gateway: Down');
  expect(server.requests()).toHaveLength(5);
  expect(box.fails(`${command} --retries 0 --timeout 1`)).toContain('no answer for 1 s');
});

test('the reason survives when a server refuses a large file before reading it', async () => {
  const server = await mockServer({
    script: [
      [413, 'At most 1 MB'],
      [417, 'No expectations'],
    ],
  });
  const box = project({ dataFiles: ['noise'] }, { noise: randomBytes(5_000_000) });
  expect(box.fails(`bdist_wheel upload -r ${server.url}`)).toContain('At most 1 MB');
  box.run(`upload dist -r ${server.url}`);
  expect(sentFiles(server)).toEqual([WHEEL]);
});

test('a partial failure says which files went up, and --skip-existing sends the rest', async () => {
  const server = await mockServer({ script: [null, [400, 'Project is over quota']] });
  const box = project();
  const command = `sdist bdist_wheel upload -r ${server.url}`;
  const { stdout, stderr } = box.attempt(`--json ${command}`);
  expect(stderr).toMatch(/over quota[\s\S]*Uploaded: dist\/demo.*whl\n.*Not uploaded: dist\/demo-1.0.tar.gz/);
  expect(JSON.parse(stdout).error.data.files.map(({ status }) => status)).toEqual(['uploaded', 'failed']);
  box.write({ 'demo.py': '# changed' });
  expect(box.fails(command)).toContain('File already exists');
  expect(
    box
      .json(`${command} --skip-existing`)
      .commands.at(-1)
      .result.files.map(({ status }) => status),
  ).toEqual(['skipped', 'uploaded']);
});

test('nothing is sent when the check fails, an option is foreign, or there is no file', async () => {
  const server = await mockServer();
  const box = project({ version: '1.0+local', license: 'Our own' });
  const upload = `upload -r ${server.url}`;
  expect(box.fails(upload)).toContain('nothing to upload');
  expect(box.fails(`bdist_wheel ${upload}`)).toContain('[local-version]');
  expect(box.fails(`${upload} dist/*.whl --ignore local-version --strict`)).toContain('[license]');
  expect(box.fails(`${upload} demo.py`)).toContain('no sdist, wheel or npm tarball');
  expect(box.fails(`${upload} dist --tag next`, 2)).toContain('--tag means nothing');
  expect(server.requests()).toEqual([]);
  expect(box.fails(`bdist_wheel ${upload} --ignore local-version`)).toContain(
    '400 Bad Request: Local versions',
  );
});

test('trusted publishing trades the identity of a GitHub or GitLab job for a token', async () => {
  const server = await mockServer({ login: '__token__:minted-secret' });
  const box = project();
  const command = `sdist upload -r ${server.url}`;
  const env = {
    ACTIONS_ID_TOKEN_REQUEST_URL: `${server.origin}/issuer?api=2`,
    ACTIONS_ID_TOKEN_REQUEST_TOKEN: 'job-secret',
  };
  expect(JSON.stringify(box.expectTrueDryRun(command, { env }))).not.toContain('-secret');
  expect(server.requests()).toHaveLength(4);
  expect(box.fails(`${command} --no-trusted-publishing`, 1, { env })).toContain('No credentials were sent');
  box.run(command, { env: { GITLAB_CI: 'true', MOCK_INDEX_ID_TOKEN: 'identity-secret' } });
  expect(box.fails(command, 1, { env: { GITLAB_CI: 'true', MOCK_INDEX_ID_TOKEN: 'another-job' } })).toContain(
    'no publisher for ***',
  );
});

testWith('gpg', '--sign sends a signature that gpg verifies', async () => {
  const server = await mockServer();
  const box = project();
  onTestFinished(() => box.spawn(['gpgconf', '--kill', 'gpg-agent']));
  for (const key of ['first@example.org', 'second@example.org']) {
    box.tool(['gpg', '--batch', '--passphrase', '', '--quick-generate-key', key, 'ed25519', 'sign']);
  }
  const command = `sdist upload -r ${server.url} --sign`;
  expect(box.fails(`${command} --sign-with no-such-gpg`)).toContain("'no-such-gpg' was not found");
  box.expectTrueDryRun(`${command} --identity second@example.org`);
  expect(box.spawn(['gpg', '--verify', 'dist/demo-1.0.tar.gz.asc']).stderr).toMatch(
    /Good signature from "second/,
  );
  box.run(`upload -r ${server.url} dist/*`);
  const signature = box.read('dist/demo-1.0.tar.gz.asc');
  expect(server.requests().map(({ fields }) => fields.gpg_signature[0].text)).toEqual([signature, signature]);
});

test('register sends the metadata, and explains a 410', async () => {
  const server = await mockServer({ login: 'me:word', script: [null, [410, 'Gone']] });
  const box = project({}, { 'setup.cfg': `[upload]\nrepository = ${server.url}\n` });
  box.expectTrueDryRun('register -u me -p word');
  expect(server.requests()).toMatchObject([
    { fields: { ':action': ['submit'], name: ['demo'], version: ['1.0'] } },
  ]);
  expect(box.fails('register')).toContain('the first upload creates the project');
});
