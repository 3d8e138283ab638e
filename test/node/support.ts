import { mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'vitest';
import { REPOSITORY } from '../support/sandbox.js';

export function packageJson(fields = {}) {
  return JSON.stringify({ name: 'demo', version: '1.0.0', ...fields });
}

/** Files that each hold their own name. */
export function filesNamed(...paths) {
  return Object.fromEntries(paths.map((path) => [path, `// ${path}\n`]));
}

export function link(box, path, target) {
  mkdirSync(dirname(box.path(path)), { recursive: true });
  symlinkSync(target, box.path(path));
}

export function installTypeScript(box) {
  link(box, 'node_modules/typescript', join(REPOSITORY, 'node_modules/typescript'));
}

export function packedByUs(box, cwd = '.') {
  const [{ path }] = box.json('bdist_npm', { cwd }).artifacts;
  return box.archiveFiles(box.path(cwd, path)).map((name) => name.replace(/^package\//, ''));
}

/** Packs with npm and with us, expects the same files, and gives them. */
export function expectSameAsNpm(box, cwd = '.') {
  const [{ files }] = JSON.parse(box.tool(['npm', 'pack', '--dry-run', '--json'], { cwd }));
  const ours = packedByUs(box, cwd);
  expect(ours).toEqual(files.map(({ path }) => path).sort());
  return ours;
}

/** Installs a tarball with npm in a new project, and gives that project's folder. */
export function npmInstall(box, tarball) {
  const app = join(box.base, 'app');
  box.write({ [join(app, 'package.json')]: '{}' });
  box.tool(['npm', 'install', box.path(tarball)], { cwd: app });
  return app;
}

/** Prints an expression, in which `m` is the imported `specifier` and `require` is at hand. */
export function evaluate(box, specifier, expression, cwd = '.') {
  const code = `import { createRequire } from 'node:module'; const require = createRequire(process.cwd() + '/');
    const m = await import(${JSON.stringify(specifier)}); console.log(JSON.stringify(${expression}));`;
  return JSON.parse(box.tool([process.execPath, '--input-type=module', '-e', code], { cwd }));
}

/** Unpacks the sdist away from the project and its node_modules, and expects the same artifacts from it. */
export function expectSdistRebuilds(box) {
  const { artifacts } = box.json('sdist bdist_npm');
  const folder = join(box.base, 'unpacked');
  mkdirSync(folder);
  box.tool(['tar', '-xf', box.path(artifacts[0].path), '-C', folder]);
  const cwd = join(folder, readdirSync(folder)[0]);
  const again = box.json('sdist bdist_npm', { cwd }).artifacts;
  for (const [index, { path }] of artifacts.entries()) {
    const [first, second] = [box.path(path), box.path(cwd, again[index].path)];
    expect(box.tool(['tar', '-xOf', second])).toBe(box.tool(['tar', '-xOf', first]));
    expect(readFileSync(second).equals(readFileSync(first))).toBe(true);
  }
}
