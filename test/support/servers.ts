import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

/** Starts a script that prints its loopback port, and gives that. It has a process of its own, since tests block. */
export async function startServer(script, settings) {
  const folder = mkdtempSync(join(tmpdir(), 'pkgsetup-server-'));
  const log = join(folder, 'log');
  writeFileSync(log, '');
  const child = spawn(
    process.execPath,
    [fileURLToPath(new URL(script, import.meta.url)), JSON.stringify({ ...settings, log, folder })],
    {
      stdio: ['pipe', 'pipe', 'inherit'],
      env: { HOME: folder },
    },
  );
  const ended = once(child, 'exit');
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await ended;
    rmSync(folder, { recursive: true });
  });
  const failed = ended.then(() => Promise.reject(new Error(`${script} ended`)));
  const port = Number(await Promise.race([once(child.stdout, 'data'), failed]));
  return { port, log, origin: `${settings.tls ? 'https' : 'http'}://127.0.0.1:${port}` };
}

export async function mockServer(settings = {}) {
  const { port, log, origin } = await startServer('./mock-server.mjs', settings);
  const requests = () =>
    readFileSync(log, 'utf8')
      .split('\n')
      .filter(Boolean)
      .map((line) => JSON.parse(line));
  return { port, origin, url: `${origin}/legacy/`, requests };
}

export const basic = (login) => `Basic ${Buffer.from(login).toString('base64')}`;
