// Serves a folder on loopback, as an index or a registry. `login` is asked of every request.
// A file named `fault` in the folder says what happens to downloads: `fail`, `hang` or `cut`.
import { appendFileSync, existsSync, readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';

const { log, served, login } = JSON.parse(process.argv[2]);
const server = createServer(({ url, headers }, response) => {
  appendFileSync(log, `${url}\n`);
  if (login && headers.authorization !== login)
    return response.writeHead(401, { 'www-authenticate': 'Basic realm="index"' }).end();
  const path = join(served, decodeURIComponent(new URL(url, 'http://127.0.0.1').pathname));
  const file = [path, join(path, 'index.html')].find((each) => existsSync(each) && statSync(each).isFile());
  if (!file) return response.writeHead(404).end();
  const isDownload = /\.(whl|tgz)$/.test(file);
  const fault =
    isDownload && existsSync(join(served, 'fault')) && readFileSync(join(served, 'fault'), 'utf8');
  if (fault === 'hang') return;
  if (fault === 'fail') return response.writeHead(410).end();
  const bytes = readFileSync(file);
  const type = isDownload ? 'application/octet-stream' : file === path ? 'application/json' : 'text/html';
  response.writeHead(200, { 'content-type': type, 'content-length': bytes.length });
  if (fault === 'cut') response.write(bytes.subarray(0, 40), () => response.destroy());
  else response.end(bytes);
});
server.listen(0, '127.0.0.1', () => console.log(server.address().port));
process.stdin.resume().on('end', () => process.exit());
