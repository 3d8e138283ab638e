import { pathToFileURL } from 'node:url';
import { defineConfig } from 'vitest/config';
import { buildConstants, root } from './scripts/constants.mjs';

const project = (name, include, exclude) => ({
  define: buildConstants(pathToFileURL(`${root}templates/`).href),
  test: { name, include, exclude, testTimeout: 300_000, hookTimeout: 300_000 },
});

export default defineConfig({
  test: {
    // Most of a test's time is spent waiting for the programs that it starts.
    maxWorkers: '100%',
    projects: [
      project('main', ['test/**/*.test.ts'], ['test/slow/**']),
      project('slow', ['test/slow/**/*.test.ts'], []),
    ],
  },
});
