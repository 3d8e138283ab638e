// Bundles the CLI and the library into dist/. `--no-types` skips the declarations.
import { execFileSync } from 'node:child_process';
import { copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { build } from 'esbuild';
import { buildConstants, root } from './constants.mjs';

const dist = join(root, 'dist');
rmSync(dist, { recursive: true, force: true });

// Few runs read YAML, and every run reads the whole bundle, so the library has a file of its own.
const yaml = await build({
  absWorkingDir: root,
  stdin: { contents: "module.exports = require('yaml');", resolveDir: root },
  outfile: join(dist, 'yaml.cjs'),
  bundle: true,
  platform: 'node',
  target: 'node20',
  minifyWhitespace: true,
  minifySyntax: true,
  metafile: true,
  logLevel: 'warning',
});
const yamlApart = {
  name: 'yaml-apart',
  setup: ({ onResolve }) => onResolve({ filter: /^yaml$/ }, () => ({ path: './yaml.cjs', external: true })),
};

const { metafile } = await build({
  absWorkingDir: root,
  entryPoints: ['src/bundle.ts'],
  outfile: join(dist, 'bundle.cjs'),
  bundle: true,
  format: 'cjs',
  platform: 'node',
  target: 'node20',
  // A module behind `await import()` is run only when that line is reached.
  supported: { 'dynamic-import': false },
  external: Object.keys(JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')).dependencies),
  plugins: [yamlApart],
  define: { ...buildConstants('../templates/'), 'import.meta.url': 'bundleUrl' },
  banner: { js: "(function (module, require, bundleUrl, importModule) { 'use strict';" },
  footer: { js: '})' },
  legalComments: 'none',
  // Names stay, for the stack of PKGSETUP_DEBUG.
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 400,
  metafile: true,
  logLevel: 'warning',
});
// The loader reads the bundle as Latin-1, which needs no decoding. esbuild leaves only regular expressions unescaped.
const escaped = readFileSync(join(dist, 'bundle.cjs'), 'utf8').replace(
  /[\u0080-\uffff]/g,
  (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
);
writeFileSync(join(dist, 'bundle.cjs'), escaped);
copyFileSync(join(root, 'scripts/loader.cjs'), join(dist, 'loader.cjs'));

// The entry points are CommonJS, which Node starts sooner, and which both `import` and `require` take.
writeFileSync(join(dist, 'package.json'), '{ "type": "commonjs" }\n');
const cli = "require('./loader.cjs').commandLine().then(({ main }) => main(process.argv.slice(2)));";
writeFileSync(join(dist, 'cli.js'), `#!/usr/bin/env node\n${cli}\n`, { mode: 0o755 });
const names = Object.keys(createRequire(import.meta.url)('../dist/loader.cjs').library());
const exported = names.map((name) => `exports.${name} = library.${name};\n`);
writeFileSync(
  join(dist, 'index.js'),
  `const library = require('./loader.cjs').library();\n${exported.join('')}`,
);
await import('./warm-cache.mjs');

const bundledPackages = new Set(
  Object.keys({ ...metafile.inputs, ...yaml.metafile.inputs }).flatMap(
    (input) => input.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? [],
  ),
);
const notices = [...bundledPackages].sort().map((folder) => {
  const { name, version, license } = JSON.parse(readFileSync(join(root, folder, 'package.json'), 'utf8'));
  const file = readdirSync(join(root, folder)).find((entry) => /^licen[cs]e/i.test(entry));
  return `${name} ${version} (${license})\n\n${file ? readFileSync(join(root, folder, file), 'utf8') : ''}`;
});
writeFileSync(join(dist, 'THIRD-PARTY-NOTICES.txt'), notices.join(`\n${'-'.repeat(72)}\n`));

if (!process.argv.includes('--no-types')) {
  const tsc = join(root, 'node_modules/typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '--emitDeclarationOnly'], { cwd: root, stdio: 'inherit' });
}
