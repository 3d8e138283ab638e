import { posix } from 'node:path';
import fc from 'fast-check';
import { config } from '../support/sandbox.js';
import { packageJson } from './support.js';

interface Shape {
  isModule: boolean;
  source: string;
  outDir: string;
  /** With `rootDir: '.'`, the source folder is repeated inside `outDir`. */
  isRootKept: boolean;
  builtAs: 'source' | 'root' | 'output';
  entry: 'file' | 'bare' | 'folder' | 'exports';
  target: string;
  features: string[];
}

/** A small TypeScript project, and what a user of its package may do. */
export interface Layout {
  files: Record<string, string>;
  /** Expressions that give 'ok', with `load`, `require`, `run`, `read`, `json` and `has` at hand. */
  probes: Record<string, string>;
  /** Modules that type-check. */
  consumers: Record<string, string>;
}

const FEATURES =
  'beside version wrapper types deep install command imports browser effects man ambient exclude typesVersions plugin worker'.split(
    ' ',
  );

const SHAPES: fc.Arbitrary<Shape> = fc.record({
  isModule: fc.boolean(),
  source: fc.constantFrom('src', 'source', 'code/main'),
  outDir: fc.constantFrom('dist', 'lib', 'dist/node', 'compiled', 'build'),
  isRootKept: fc.constantFrom(false, false, true),
  builtAs: fc.constantFrom('source', 'source', 'root', 'output'),
  entry: fc.constantFrom('file', 'bare', 'folder', 'exports'),
  target: fc.constantFrom('es2017', 'es2019', 'es2022'),
  features: fc.subarray(FEATURES, { minLength: 8 }),
});

function layoutOf({ isModule, source, outDir, isRootKept, builtAs, entry, target, features }: Shape): Layout {
  const out = isRootKept ? `${outDir}/${source}` : outDir;
  const up = posix.relative(out, '.');
  const name = { source, root: '', output: out }[builtAs];
  const here = isModule ? 'dirname(fileURLToPath(import.meta.url))' : '__dirname';
  const node =
    "import { readFileSync } from 'node:fs'; import { dirname, join } from 'node:path'; import { fileURLToPath } from 'node:url';";
  const exports: Record<string, string> = { '.': `./${out}/index.js`, './package.json': './package.json' };
  const listed = [outDir.split('/')[0]];
  const fields: Record<string, unknown> = { type: isModule ? 'module' : 'commonjs', files: listed };
  const index = ["export { core, type Core } from './core.js';"];
  const files: Record<string, string> = {
    [`${source}/core.ts`]:
      "export interface Core { text: string }\nexport const core = (c?: Core) => c?.text ?? 'ok';",
  };
  const probes: Record<string, string> = {
    import: "(await load('demo')).core()",
    require: "require('demo').core()",
  };
  const consumers: Record<string, string> = {};
  const expectText = (key: string, from: string, value: string): void => {
    consumers[key] =
      `import { ${value} } from '${from}';\n// @ts-expect-error\nexport const n: number = ${value}();`;
  };
  const addFunction = (key: string, body: string): void => {
    files[`${source}/${key}.ts`] = `${node}\nexport const ${key} = () => ${body};`;
    index.push(`export { ${key} } from './${key}.js';`);
    probes[key] = `require('demo').${key}()`;
  };
  const ship = (path: string, text: string): void => {
    files[path] = text;
    listed.push(path.split('/')[0]);
    exports[`./${path.replace('.d.ts', '.js')}`] = `./${path.replace('.d.ts', '.js')}`;
  };
  const add: Record<string, () => void> = {
    beside() {
      ship('forms/a.txt', 'ok');
      const parts = up.split('/').map((part) => `'${part}', `);
      addFunction('beside', `readFileSync(join(${here}, ${parts.join('')}'forms', 'a' + '.txt'), 'utf8')`);
    },
    version() {
      const json = isModule
        ? `JSON.parse(readFileSync(new URL('${up}/package.json', import.meta.url), 'utf8'))`
        : `require('${up}/package.json')`;
      addFunction('version', `(${json}.name === 'demo' ? 'ok' : 'other')`);
    },
    worker() {
      files[`${source}/jobs/job.ts`] = 'export {};';
      addFunction('worker', `readFileSync(${here} + '/${up}/${out}/jobs/job.js') && 'ok'`);
    },
    wrapper() {
      ship('compat/wrap.mjs', `export { core } from '../${out}/core.js';`);
      probes.wrapper = "(await load('demo/compat/wrap.mjs')).core()";
    },
    types() {
      ship('api.d.ts', `export { core } from './${out}/core.js';`);
      expectText('types', 'demo/api.js', 'core');
    },
    deep() {
      files[`${source}/parts/x.ts`] = "export const x = () => 'ok'; export default 1;";
      exports[`./${out}/parts/*.js`] = `./${out}/parts/*.js`;
      probes.deep = `(await load('demo/${out}/parts/x.js')).x()`;
      probes.deepRequire = `require('demo/${out}/parts/x${entry === 'exports' ? '.js' : ''}').x()`;
      expectText('deep', `demo/${out}/parts/x.js`, 'x');
    },
    install() {
      files[`${source}/after.ts`] = "console.log('ok'); export {};";
      fields.scripts = { postinstall: `node ./${out}/after.js` };
      probes.install = "run(json.scripts.postinstall.split(' ')[1])";
    },
    command() {
      files[`${source}/cli.ts`] = "#!/usr/bin/env node\nconsole.log('ok'); export {};";
      ship(
        'bin/run.cjs',
        `#!/usr/bin/env node\nrequire(require('path').join(__dirname, '..', '${out}', 'cli'));`,
      );
      fields.bin = { direct: `${out}/cli.js`, wrapped: 'bin/run.cjs' };
      Object.assign(probes, { command: 'run(json.bin.direct)', computedPath: 'run(json.bin.wrapped)' });
    },
    imports() {
      fields.imports = { '#core': `./${out}/core.js` };
      ship('compat/own.cjs', "module.exports = require('#core');");
      probes.imports = "require('demo/compat/own.cjs').core()";
    },
    browser() {
      files[`${source}/web.ts`] = "export const core = () => 'web';";
      Object.assign(fields, {
        browser: { [`./${out}/core.js`]: `./${out}/web.js`, fs: false },
        unpkg: `${out}/web.js`,
      });
      probes.browser =
        "Object.entries(json.browser).some(([a, b]) => b && read(a).includes('ok') && read(b).includes('web')) && 'ok'";
      probes.unpkg = 'read(json.unpkg).includes("web") && \'ok\'';
    },
    effects() {
      files[`${source}/patch.ts`] = "console.log('patched'); export {};";
      fields.sideEffects = [`./${out}/patch.js`];
      probes.effects = "json.sideEffects.some((path) => read(path).includes('patched')) && 'ok'";
    },
    man() {
      ship('man/demo.1', 'ok');
      fields.man = './man/demo.1';
      probes.man = 'read(json.man)';
    },
    ambient() {
      files['env/globals.d.ts'] = 'declare const BUILD_NAME: string;';
      files[`${source}/named.ts`] = 'export const named = () => BUILD_NAME;';
      index.push("export { named } from './named.js';");
      expectText('ambient', 'demo', 'named');
    },
    exclude() {
      files[`${source}/core.spec.ts`] = "import 'absent-runner';";
      probes.exclude = "!has('core.spec.js') && 'ok'";
    },
    typesVersions() {
      files[`${source}/extra.ts`] = "export const extra = () => 'ok';";
      fields.typesVersions = { '*': { 'extra.js': [`${out}/extra.d.ts`] } };
      exports['./extra.js'] = `./${out}/extra.js`;
      expectText('typesVersions', 'demo/extra.js', 'extra');
    },
    plugin() {
      files[`${source}/nodes/a.node.ts`] = "console.log('ok'); export {};";
      fields.host = { nodes: [`${out}/nodes/a.node.js`] };
      probes.plugin = 'run(json.host.nodes[0])';
    },
  };
  for (const feature of features) add[feature]?.();
  expectText('main', 'demo', 'core');
  if (target !== 'es2022') probes.target = "!String(require('demo').core).includes('?.') && 'ok'";
  const main = { file: `${out}/index.js`, bare: `./${out}/index`, folder: out };
  Object.assign(
    fields,
    entry === 'exports'
      ? { exports }
      : { main: main[entry], types: `${out}/index${entry === 'file' ? '.d.ts' : ''}` },
  );
  const compilerOptions = {
    outDir,
    target,
    module: 'nodenext',
    strict: true,
    declaration: true,
    types: ['node'],
    skipLibCheck: true,
    rootDir: isRootKept ? '.' : source,
  };
  return {
    probes,
    consumers,
    files: {
      ...files,
      [`${source}/index.ts`]: index.join('\n'),
      'package.json': packageJson(entry === 'exports' ? { ...fields, typesVersions: undefined } : fields),
      'tsconfig.json': JSON.stringify({
        compilerOptions,
        include: [source, 'env'],
        exclude: ['**/*.spec.ts'],
      }),
      'setup.config.json': config({ packages: [name], packageDir: { [name]: source } }),
    },
  };
}

/** TypeScript adds no suffix to the `types` of a package of ES modules. */
const isValid = ({ isModule, entry }: Shape): boolean => !isModule || entry === 'file' || entry === 'exports';

export function layouts(seed: number, numRuns: number): [string, Layout][] {
  return fc
    .sample(SHAPES.filter(isValid), { seed, numRuns })
    .map((shape) => [Object.values(shape).slice(0, -1).join(' '), layoutOf(shape)]);
}
