import { expect, onTestFinished, test, vi } from 'vitest';
import { Terminal } from '../../src/cli/terminal.js';

function progressOutput(isTTY) {
  const written = [];
  const before = process.stderr.isTTY;
  vi.useFakeTimers();
  vi.spyOn(process.stderr, 'write').mockImplementation((text) => written.push(text) > 0);
  process.stderr.isTTY = isTTY;
  onTestFinished(() => {
    process.stderr.isTTY = before;
    vi.restoreAllMocks();
    vi.useRealTimers();
  });
  const terminal = new Terminal('/', 'steps', {});
  terminal.progress('packing', 1, 4);
  vi.advanceTimersByTime(1000);
  terminal.progress('packing', 2, 4);
  terminal.progress('packing', 4, 4);
  return written;
}

test('long work shows progress on a terminal, and wipes it at the end', () => {
  expect(progressOutput(true)).toEqual([expect.stringContaining('50% packing'), '\r\x1b[K']);
});

test('a pipe gets no progress', () => {
  expect(progressOutput(false)).toEqual([]);
});
