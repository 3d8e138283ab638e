import { availableParallelism } from 'node:os';
import { pathToFileURL } from 'node:url';
import { defineConfig } from 'vitest/config';
import { buildConstants, root } from './scripts/constants.mjs';

const project = (name, include, exclude) => ({
  define: buildConstants(pathToFileURL(`${root}templates/`).href),
  // Files share a worker, its loaded modules and its probes of the judges. A test must restore what it changes there.
  test: { name, include, exclude, isolate: false, testTimeout: 300_000, hookTimeout: 300_000 },
});

export default defineConfig({
  test: {
    // The spare worker takes the core while another waits, and while the last long file runs.
    maxWorkers: availableParallelism() + 1,
    projects: [
      project('main', ['test/**/*.test.ts'], ['test/slow/**']),
      project('slow', ['test/slow/**/*.test.ts'], []),
    ],
  },
});
