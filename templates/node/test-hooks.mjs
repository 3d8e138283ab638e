// The module hooks that test-setup.mjs registers.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';

const TYPESCRIPT = /\.([cm]?)tsx?$/;
const COMMONJS_SIGNS = /\brequire\s*\(|\bmodule\.exports\b|\b__(dir|file)name\b|^export\s*=/m;
const settings = new URL(import.meta.url).searchParams;

/** @type {(source: string, path: string, format: 'cjs' | 'esm') => string} */
export function compile(source, path, format) {
  return createRequire(import.meta.url)('esbuild').transformSync(source, {
    loader: path.endsWith('x') ? 'tsx' : 'ts',
    format,
    platform: 'node',
    target: `node${process.versions.node}`,
    sourcefile: path,
    sourcemap: 'inline',
  }).code;
}

/**
 * A source and its compiled file stand for each other, and TypeScript may leave the ending out.
 * @type {(specifier: string, parent: string) => string[]}
 */
export function otherSpellings(specifier, parent) {
  if (!/^(\.|\/|file:)/.test(specifier)) return [];
  if (TYPESCRIPT.test(specifier)) return [specifier.replace(TYPESCRIPT, '.$1js')];
  if (/\.[cm]?js$/.test(specifier)) return [specifier.replace(/js$/, 'ts'), specifier.replace(/js$/, 'tsx')];
  const endings = TYPESCRIPT.test(parent) ? ['.ts', '.tsx', '.js', '/index.ts', '/index.js'] : [];
  return endings.map((ending) => specifier + ending);
}

/** @typedef {import('node:module').ResolveHookContext} Context */
/** @typedef {import('node:module').ResolveFnOutput} Found */

/** @type {(specifier: string, context: Context) => [string, Context][]} */
function attemptsFor(specifier, context) {
  const spellings = [specifier, ...otherSpellings(specifier, context.parentURL ?? '')];
  const attempts = spellings.map((spelling) => [spelling, context]);
  if (`${specifier}/`.startsWith(`${settings.get('name')}/`)) {
    attempts.push([specifier, { ...context, parentURL: pathToFileURL(`${settings.get('scratch')}/`).href }]);
  }
  return attempts;
}

/** @type {(found: Found, parent?: string) => Found} */
function withJsonType(found, parent = '') {
  const isJson = found.url.endsWith('.json') && TYPESCRIPT.test(parent);
  return isJson ? { ...found, importAttributes: { type: 'json' } } : found;
}

/** @type {import('node:module').ResolveHook} */
export async function resolve(specifier, context, next) {
  const { parentURL } = context;
  let failure;
  for (const attempt of attemptsFor(specifier, context)) {
    try {
      return withJsonType(await next(...attempt), parentURL);
    } catch (error) {
      failure ??= error;
    }
  }
  throw failure;
}

/** @type {(specifier: string, context: Context, next: (specifier: string, context: Context) => Found) => Found} */
export function resolveSync(specifier, context, next) {
  const { parentURL } = context;
  let failure;
  for (const attempt of attemptsFor(specifier, context)) {
    try {
      return withJsonType(next(...attempt), parentURL);
    } catch (error) {
      failure ??= error;
    }
  }
  throw failure;
}

/** @type {import('node:module').LoadHook} */
export function load(url, context, next) {
  if (!url.startsWith('file:') || !TYPESCRIPT.test(new URL(url).pathname)) return next(url, context);
  const path = fileURLToPath(url);
  const source = readFileSync(path, 'utf8');
  const looksCommon = COMMONJS_SIGNS.test(source) && !source.includes('import.meta');
  const isCommon = path.endsWith('.cts') || (looksCommon && !path.endsWith('.mts'));
  return {
    format: isCommon ? 'commonjs' : 'module',
    source: compile(source, path, isCommon ? 'cjs' : 'esm'),
    shortCircuit: true,
  };
}
