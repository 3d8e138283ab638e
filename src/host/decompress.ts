/** Up to about `length` bytes of what the first installed one of `programs` unpacks from `path`. It changes nothing. */
export function decompressedStart(programs: readonly string[], path: string, length: number): Buffer {
  const { spawnSync } = process.getBuiltinModule('node:child_process');
  for (const program of programs) {
    const { stdout } = spawnSync(program, ['-d', '-c', path], {
      maxBuffer: length,
      stdio: ['ignore', 'pipe', 'ignore'],
    });
    if (stdout) return stdout;
  }
  return Buffer.alloc(0);
}
