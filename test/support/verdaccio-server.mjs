// A real Verdaccio on loopback, with no uplink.
import { join } from 'node:path';
import { runServer } from 'verdaccio';

const { folder } = JSON.parse(process.argv[2]);
const server = await runServer({
  self_path: folder,
  configPath: join(folder, 'config.yaml'),
  storage: join(folder, 'storage'),
  auth: { htpasswd: { file: join(folder, 'htpasswd') } },
  uplinks: {},
  packages: { '**': { access: '$all', publish: '$authenticated' } },
  web: { enable: false },
  log: { type: 'file', path: join(folder, 'log'), level: 'fatal' },
});
server.listen(0, '127.0.0.1', () => console.log(server.address().port));
process.stdin.resume().on('end', () => process.exit());
