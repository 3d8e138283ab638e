// Preloaded into a project's tests: lets them load TypeScript, and the package by its own name.
import { readFileSync } from 'node:fs';
import Module from 'node:module';

const hooks = new URL(`./test-hooks.mjs${new URL(import.meta.url).search}`, import.meta.url);
const { compile, load, otherSpellings, resolveSync } = await import(hooks.href);

/** The hooks that `register` takes do not see `require`. */
function extendRequire() {
  const resolveFilename = Module._resolveFilename;
  Module._resolveFilename = (specifier, parent, ...rest) => {
    let failure;
    for (const spelling of [specifier, ...otherSpellings(specifier, parent?.filename ?? '')]) {
      try {
        return resolveFilename.call(Module, spelling, parent, ...rest);
      } catch (error) {
        failure ??= error;
      }
    }
    throw failure;
  };
}

// Node 26 deprecates `register`. Earlier releases lack `registerHooks`, or can't mix it with other tools' hooks.
if (Number.parseInt(process.versions.node, 10) >= 26) Module.registerHooks({ resolve: resolveSync, load });
else {
  Module.register(hooks);
  extendRequire();
}

const { extensions } = Module.createRequire(import.meta.url);
for (const extension of ['.ts', '.cts', '.tsx']) {
  extensions[extension] = (module, path) =>
    module._compile(compile(readFileSync(path, 'utf8'), path, 'cjs'), path);
}
