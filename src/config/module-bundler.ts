import { isBuiltin, SourceMap } from 'node:module';
import { dirname, extname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Loader, Plugin } from 'esbuild';
import { runEsbuild } from '../compile/esbuild.js';
import { readText } from '../files/text.js';

export interface Runnable {
  code: string;
  /** The project's files that went into it, absolute. */
  inputs: string[];
  /** The source position of a position in `code`. */
  locate(line: number, column: number): { path: string; line: number } | undefined;
}

interface BundleRequest {
  root: string;
  folder: string;
  path: string;
  /** The library's index among those that the loader shares. */
  id: number;
  libraryUrl: string;
}

const LOADERS: Record<string, Loader> = { '.ts': 'ts', '.mts': 'ts', '.cts': 'ts', '.json': 'json' };
const LOCATION_NAMES = {
  __dirname: '__pkgsetup_folder',
  __filename: '__pkgsetup_file',
  'import.meta.dirname': '__pkgsetup_folder',
  'import.meta.filename': '__pkgsetup_file',
  'import.meta.url': '__pkgsetup_url',
};

/** Packages stay where they are installed; only the project's own files are bundled. */
function projectPlugin({ id, libraryUrl }: BundleRequest, inputs: string[]): Plugin {
  return {
    name: 'pkgsetup',
    setup(build) {
      build.onResolve({ filter: /^pkgsetup$/ }, ({ kind }) =>
        kind === 'require-call'
          ? { path: 'library', namespace: 'pkgsetup' }
          : { path: libraryUrl, external: true },
      );
      build.onLoad({ filter: /^/, namespace: 'pkgsetup' }, () => ({
        contents: `module.exports = globalThis[Symbol.for('pkgsetup.libraries')][${id}];`,
      }));
      build.onResolve({ filter: /^[^./]/ }, async ({ path, kind, resolveDir, importer, pluginData }) => {
        if (pluginData || kind === 'entry-point' || isBuiltin(path)) return undefined;
        const found = await build.resolve(path, { kind, resolveDir, importer, pluginData: true });
        if (!/[\\/]node_modules[\\/].*js$/.test(found.path)) return undefined;
        return {
          path: kind === 'require-call' ? found.path : pathToFileURL(found.path).href,
          external: true,
        };
      });
      build.onLoad({ filter: /\.([cm]?[jt]s|json)$/, namespace: 'file' }, ({ path }) => {
        inputs.push(path);
        const text = (readText(path) ?? '').replace(/^#!.*/, '');
        const loader = LOADERS[extname(path)] ?? 'js';
        const [folder, file, url] = [dirname(path), path, pathToFileURL(path).href].map((part) =>
          JSON.stringify(part),
        );
        // On the first line, so that line numbers stay.
        const location = `const __pkgsetup_folder = ${folder}, __pkgsetup_file = ${file}, __pkgsetup_url = ${url};`;
        return { contents: loader === 'json' ? text : location + text, loader };
      });
    },
  };
}

export async function bundleModule(request: BundleRequest): Promise<Runnable> {
  const { root, folder, path } = request;
  const inputs: string[] = [];
  const { outputFiles } = await runEsbuild(root, {
    entryPoints: [path],
    outfile: resolve(folder, 'bundle.mjs'),
    bundle: true,
    format: 'esm',
    sourcemap: 'external',
    sourcesContent: false,
    tsconfigRaw: {},
    conditions: [],
    define: LOCATION_NAMES,
    banner: {
      js: `const require = process.getBuiltinModule('node:module').createRequire(${JSON.stringify(path)});`,
    },
    plugins: [projectPlugin(request, inputs)],
  });
  const output = (suffix: string): string =>
    outputFiles.find((file) => file.path.endsWith(suffix))?.text ?? '';
  return {
    code: output('.mjs'),
    inputs: inputs.sort(),
    locate(line, column) {
      const found = new SourceMap(JSON.parse(output('.map'))).findEntry(line - 1, column - 1);
      if (!('originalSource' in found)) return undefined;
      return {
        path: resolve(folder, decodeURIComponent(found.originalSource)),
        line: found.originalLine + 1,
      };
    },
  };
}

/** The file of a `--command-packages` entry: a path, or a package that the project can reach. */
export async function resolveModule(root: string, specifier: string): Promise<string | undefined> {
  let found: string | undefined;
  const finder: Plugin = {
    name: 'find',
    setup(build) {
      build.onStart(async () => {
        for (const candidate of [specifier, `./${specifier}`]) {
          found ||= (await build.resolve(candidate, { kind: 'import-statement', resolveDir: root })).path;
        }
      });
    },
  };
  await runEsbuild(root, { stdin: { contents: '' }, bundle: true, plugins: [finder] });
  return found || undefined;
}
