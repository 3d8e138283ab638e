// Preloaded into a project's tests: lets them load TypeScript, and the package by its own name.
import { readFileSync } from 'node:fs';
import { createRequire, register } from 'node:module';
import { compile } from './test-hooks.mjs';

register(`./test-hooks.mjs${new URL(import.meta.url).search}`, import.meta.url);

const { extensions } = createRequire(import.meta.url);
for (const extension of ['.ts', '.cts', '.tsx']) {
  extensions[extension] = (module, path) =>
    module._compile(compile(readFileSync(path, 'utf8'), path, 'cjs'), path);
}
