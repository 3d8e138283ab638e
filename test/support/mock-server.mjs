// A Python index that enforces the documented rules, an npm endpoint, a CI token issuer and a proxy, on loopback.
// It logs each request to the file that its settings name, and first plays the answers of their `script`.
import { createHash } from 'node:crypto';
import { appendFileSync } from 'node:fs';
import { createServer, request as forward } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { connect } from 'node:net';

const { log, script = [], tls, login, proxyTo } = JSON.parse(process.argv[2]);
const stored = new Map();
const record = (entry) => appendFileSync(log, `${JSON.stringify(entry)}\n`);
const hex = (algorithm, bytes) => createHash(algorithm).update(bytes).digest('hex');

async function readForm(request, body) {
  const form = await new Response(body, {
    headers: { 'content-type': request.headers['content-type'] },
  }).formData();
  const fields = {};
  for (const [name, value] of form) {
    const bytes = typeof value === 'string' ? undefined : Buffer.from(await value.arrayBuffer());
    const file = bytes && {
      name: value.name,
      type: value.type,
      sha256: hex('sha256', bytes),
      md5: hex('md5', bytes),
    };
    fields[name] = [
      ...(fields[name] ?? []),
      file ? { ...file, ...(value.name.endsWith('.asc') && { text: `${bytes}` }) } : value,
    ];
  }
  return fields;
}

function judgeUpload(fields) {
  const one = (name) => fields[name]?.[0];
  if (one('protocol_version') !== '1') return [400, 'Unknown protocol version.'];
  const missing = ['name', 'version', 'metadata_version'].find((name) => !one(name));
  if (missing) return [400, `${missing} is required`];
  if (one(':action') === 'submit') return [200, 'OK'];
  const file = one('content');
  if (one(':action') !== 'file_upload' || !file?.name) return [400, 'Upload payload does not have a file.'];
  if (one('sha256_digest') !== file.sha256 || (one('md5_digest') ?? file.md5) !== file.md5)
    return [400, 'The digest does not match.'];
  const isWheel = file.name.endsWith('.whl');
  if (one('filetype') !== (isWheel ? 'bdist_wheel' : 'sdist')) return [400, 'Invalid file type.'];
  if ((one('pyversion') || 'source') !== (isWheel ? file.name.split('-').at(-3) : 'source'))
    return [400, 'Invalid pyversion.'];
  if (
    !file.name.startsWith(
      `${one('name')
        .toLowerCase()
        .replace(/[-_.]+/g, '_')}-${one('version')}`,
    )
  )
    return [400, 'Invalid file name.'];
  if (one('version').includes('+')) return [400, 'Local versions are not allowed.'];
  if (/-linux_x86_64/.test(file.name)) return [400, 'Unsupported platform tag.'];
  if (/\n|.{513}/.test(one('summary') ?? '')) return [400, 'Invalid summary.'];
  if (fields.requires_dist?.some((text) => text.includes('@'))) return [400, "Can't have direct dependency."];
  if ((stored.get(file.name) ?? file.sha256) !== file.sha256) return [400, 'File already exists.'];
  stored.set(file.name, file.sha256);
  return [200, 'OK'];
}

function answerFor({ url, method, headers }, fields, json) {
  if (url === '/_/oidc/audience') return [200, { audience: 'mock-index' }];
  if (url === '/issuer?api=2&audience=mock-index') {
    return headers.authorization === 'Bearer job-secret'
      ? [200, { value: 'identity-secret' }]
      : [401, 'Who?'];
  }
  if (url === '/_/oidc/mint-token') {
    const errors = [{ description: `no publisher for ${json.token}` }];
    return json.token === 'identity-secret'
      ? [200, { token: 'minted-secret' }]
      : [422, { message: 'Token request failed', errors }];
  }
  if (method === 'PUT') return [201, { ok: true }];
  if (url === '/legacy') return [308, 'Moved', { location: '/legacy/' }];
  const given = Buffer.from(headers.authorization?.replace('Basic ', '') ?? '', 'base64').toString();
  // A careless server repeats what it was sent.
  if (login && given !== login)
    return [403, `Invalid authentication: ${given} ${headers.authorization ?? ''}`];
  return judgeUpload(fields);
}

async function serve(request, response) {
  const { method, url, headers } = request;
  if (proxyTo) {
    record({ method, url, headers });
    const onward = forward({
      host: '127.0.0.1',
      port: proxyTo,
      path: new URL(url).pathname,
      method,
      headers,
    });
    request.pipe(onward).on('response', (answer) => answer.pipe(response.writeHead(answer.statusCode)));
    return;
  }
  const body = Buffer.concat(await request.toArray());
  const fields = headers['content-type']?.startsWith('multipart') ? await readForm(request, body) : undefined;
  const json = headers['content-type'] === 'application/json' ? JSON.parse(body) : undefined;
  record({ method, url, headers, fields, json });
  const played = script.shift();
  if (played === 'hang up') request.socket.destroy();
  if (played === 'hang up' || played === 'silence') return;
  const [status, text, more] = played ?? answerFor(request, fields, json);
  response.writeHead(status, more).end(typeof text === 'string' ? text : JSON.stringify(text));
}

const server = tls ? createTlsServer(tls, serve) : createServer(serve);
server.on('checkContinue', (request, response) => {
  const [status, text] = script.shift() ?? [];
  // The client hangs up, so the answer arrives however slow this process is.
  if (status) response.writeHead(status, { 'content-length': text.length }).write(text);
  else {
    response.writeContinue();
    serve(request, response);
  }
});
server.on('connect', ({ method, url, headers }, socket) => {
  record({ method, url, headers });
  const onward = connect(proxyTo, '127.0.0.1', () => socket.write('HTTP/1.1 200 OK\r\n\r\n'));
  for (const end of [socket, onward]) end.on('error', () => {});
  socket.pipe(onward).pipe(socket);
});
server.listen(0, '127.0.0.1', () => console.log(server.address().port));
process.stdin.resume().on('end', () => process.exit());
