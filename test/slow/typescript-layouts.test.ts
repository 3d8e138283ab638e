import { cpSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { type Layout, layouts } from '../node/layouts.js';
import { expectSdistRebuilds, installTypeScript, link } from '../node/support.js';
import { testWith } from '../support/judges.js';
import { REPOSITORY, type Sandbox, sandbox } from '../support/sandbox.js';

const TSC = [process.execPath, join(REPOSITORY, 'node_modules/typescript/bin/tsc')];
const HELPERS = `import { createRequire } from 'node:module'; import fs from 'node:fs'; import { execFileSync } from 'node:child_process';
  const require = createRequire(import.meta.url), load = (name) => import(name), root = 'node_modules/demo/';
  const read = (path) => fs.readFileSync(root + path, 'utf8'), json = JSON.parse(read('package.json'));
  const run = (path) => String(execFileSync(process.execPath, [root + path], { stdio: 'pipe' })).trim();
  const has = (name) => fs.readdirSync(root, { recursive: true }).some((path) => path.endsWith(name));`;

/** What fails for a user whose node_modules in `cwd` holds the package. */
function faults(box: Sandbox, cwd: string, { probes, consumers }: Layout): string[] {
  const checks = Object.entries(probes).map(
    ([name, probe]) =>
      `try { if ((${probe}) !== 'ok') console.log('${name}: wrong'); } catch (error) { console.log('${name}:', error.message.split('\\n')[0]); }`,
  );
  const typed = Object.entries(consumers).map(([name, text]) => [join(cwd, `${name}.mts`), text]);
  box.write({ [join(cwd, 'probe.mjs')]: [HELPERS, ...checks].join('\n'), ...Object.fromEntries(typed) });
  const options = ['--noEmit', '--strict', '--module', 'nodenext', '--lib', 'es5'];
  const types =
    typed.length > 0 ? box.spawn([...TSC, ...options, ...typed.map(([path]) => path)], { cwd }).stdout : '';
  return (box.tool([process.execPath, 'probe.mjs'], { cwd }) + types).split('\n').filter(Boolean);
}

function unpacked(box: Sandbox, name: string, tarball: string): string {
  const folder = join(box.base, name, 'node_modules/demo');
  mkdirSync(folder, { recursive: true });
  box.tool(['tar', '-xf', box.path(tarball), '-C', folder, '--strip-components=1']);
  return join(box.base, name);
}

describe.each(layouts(Number(process.env.SEED ?? 1), Number(process.env.RUNS ?? 6)))('%s', (_, layout) => {
  testWith('tar', "the package serves its users as tsc's own build does", () => {
    const box = sandbox(layout.files);
    const own = join(box.base, 'own');
    cpSync(box.root, join(box.base, 'source'), { recursive: true });
    link(box, '../node_modules/@types', join(REPOSITORY, 'node_modules/@types'));
    box.tool(TSC, { cwd: '../source' });
    cpSync(join(box.base, 'source'), join(own, 'node_modules/demo'), { recursive: true });
    expect(faults(box, own, layout), "tsc's build").toEqual([]);

    installTypeScript(box);
    const [sdist, tarball] = box.json([
      'sdist',
      'bdist_npm',
      'install',
      '--prefix',
      join(box.base, 'installed'),
    ]).artifacts;
    expect(faults(box, unpacked(box, 'tarball', tarball.path), layout), 'tarball').toEqual([]);
    // In an sdist, TypeScript prefers the sources to the declarations beside them.
    const untyped = { ...layout, consumers: {} };
    expect(faults(box, unpacked(box, 'sdist', sdist.path), untyped), 'sdist').toEqual([]);
    expect(faults(box, join(box.base, 'installed/lib'), layout), 'install').toEqual([]);
    expectSdistRebuilds(box);
    box.run(['develop', '--prefix', join(box.base, 'developed')]);
    expect(faults(box, join(box.base, 'developed/lib'), layout), 'develop').toEqual([]);
  });
});
