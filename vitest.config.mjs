import { pathToFileURL } from 'node:url';
import { defineConfig } from 'vitest/config';
import { buildConstants, root } from './scripts/constants.mjs';

export default defineConfig({
  define: buildConstants(pathToFileURL(`${root}templates/`).href),
  test: { include: ['test/**/*.test.ts'], testTimeout: 180_000, hookTimeout: 180_000 },
});
