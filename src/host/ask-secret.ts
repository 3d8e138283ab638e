import { createInterface } from 'node:readline';

export function canAsk(env: Readonly<Record<string, string | undefined>>): boolean {
  return Boolean(process.stdin.isTTY && process.stderr.isTTY && !env.CI);
}

/** Reads a line from the terminal without showing it. Empty if the input ends. */
export function askSecret(question: string): Promise<string> {
  // Without an output, nothing is echoed.
  const lines = createInterface({ input: process.stdin, terminal: true, historySize: 0 });
  process.stderr.write(`${question} (not shown): `);
  return new Promise((resolve) => {
    lines.on('line', (line) => {
      resolve(line.trim());
      lines.close();
    });
    lines.on('SIGINT', () => process.kill(process.pid, 'SIGINT'));
    lines.on('close', () => {
      process.stderr.write('\n');
      resolve('');
    });
  });
}
