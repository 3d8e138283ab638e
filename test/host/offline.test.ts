import { expect, test } from 'vitest';
import { Transcript } from '../../src/cli/transcript.js';
import { Host } from '../../src/host/host.js';
import { config, sandbox } from '../support/sandbox.js';

test.each([true, false])('offline, a download is refused before it starts (dry run: %s)', async (dryRun) => {
  const transcript = new Transcript();
  const host = new Host({ cwd: '.', env: {}, reserveStdout: false, dryRun, offline: true }, transcript);
  const download = host.perform([{ action: 'run', command: ['fetch'], downloads: 'tides' }], () => 'done');
  await expect(download).rejects.toMatchObject({
    code: 'offline',
    message: '--offline forbids downloading tides',
  });
  expect(transcript.record.actions).toEqual([]);
});

test('--offline stops an upload, and reaches the programs that a hook starts', () => {
  const show = "[process.execPath, '-p', 'process.env.UV_OFFLINE']";
  const box = sandbox({
    'setup.config.mjs': `export default { ...${config({ runtime: 'python', modules: ['demo'] })}, hooks: {
      sdist: { before: async ({ host }) => console.log('uv:', (await host.query(${show})).stdout) } } }`,
    'demo.py': '',
  });
  const { status, stdout, stderr } = box.attempt('--offline sdist upload -r http://127.0.0.1:9/', {
    env: { TWINE_USERNAME: 'demo', TWINE_PASSWORD: 'secret' },
  });
  expect(stdout).toContain('uv: 1');
  expect(stderr).toContain('--offline forbids connecting to http://127.0.0.1:9/');
  expect(status).toBe(1);
});
