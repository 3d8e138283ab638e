import { join, relative } from 'node:path';
import type { Plugin } from 'esbuild';
import { runEsbuild } from '../../compile/esbuild.js';
import { Content } from '../../files/content.js';
import { FileSet } from '../../files/file-set.js';
import { parentOf, toSlashes } from '../../files/paths.js';
import type { SourceTree } from '../../files/source-tree.js';
import { relativePath } from '../../install/layout.js';
import { compiledName } from './compiled-names.js';

export type ModuleType = 'module' | 'commonjs';

/** Keeps every import as an import, and points those within the project at the compiled files. */
function importPlugin(
  root: string,
  packagePaths: ReadonlyMap<string, string>,
  format: 'esm' | 'cjs',
): Plugin {
  const packagePathOf = (file: string): string | undefined =>
    packagePaths.get(toSlashes(relative(root, file)));
  return {
    name: 'imports',
    setup(build) {
      build.onResolve({ filter: /^/ }, async ({ path, kind, importer, resolveDir, pluginData }) => {
        if (kind === 'entry-point' || pluginData) return undefined;
        const found = await build.resolve(path, { kind, importer, resolveDir, pluginData: true });
        // An ES module can't import JSON without an attribute, so the data is compiled in.
        if (format === 'esm' && path.startsWith('.') && found.path.endsWith('.json')) return undefined;
        const [from, to] = [packagePathOf(importer), found.path && packagePathOf(found.path)];
        if (!from || !to) return { path, external: true };
        const specifier = relativePath(parentOf(from), compiledName(to));
        return { path: specifier.startsWith('../') ? specifier : `./${specifier}`, external: true };
      });
    },
  };
}

/**
 * Compiles each TypeScript file to one JavaScript file, in memory.
 * `sources` maps package paths to project paths for all the code; `typed` are the package paths to compile.
 */
export async function compileTypeScript(
  tree: SourceTree,
  sources: ReadonlyMap<string, string>,
  typed: readonly string[],
  moduleType: ModuleType,
): Promise<FileSet> {
  const packagePaths = new Map([...sources].map(([path, source]) => [source, path]));
  const formatOf = (path: string): 'esm' | 'cjs' =>
    path.endsWith('.mts') || (moduleType === 'module' && !path.endsWith('.cts')) ? 'esm' : 'cjs';
  const files = new FileSet();
  for (const format of ['esm', 'cjs'] as const) {
    const paths = typed.filter((path) => formatOf(path) === format);
    if (paths.length === 0) continue;
    const outdir = join(tree.root, 'compiled');
    const { outputFiles } = await runEsbuild(tree.root, {
      entryPoints: paths.map((path, index) => ({
        in: join(tree.root, sources.get(path) ?? ''),
        out: String(index),
      })),
      outdir,
      format,
      bundle: true,
      treeShaking: false,
      preserveSymlinks: true,
      target: 'node20',
      charset: 'utf8',
      legalComments: 'inline',
      plugins: [importPlugin(tree.root, packagePaths, format)],
    });
    const outputs = new Map(outputFiles.map((file) => [file.path, file.contents]));
    for (const [index, path] of paths.entries()) {
      const content = Content.of(outputs.get(join(outdir, `${index}.js`)) ?? '');
      files.add({ path: compiledName(path), content, mode: tree.entry(sources.get(path) ?? '').mode });
    }
  }
  return files;
}
