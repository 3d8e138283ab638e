import { isBuiltin } from 'node:module';
import { join, relative } from 'node:path';
import type { Plugin } from 'esbuild';
import { runEsbuild } from '../../compile/esbuild.js';
import type { FileSet } from '../../files/file-set.js';
import { joinPath, leadsOutside } from '../../files/paths.js';
import { statOf } from '../../files/source-tree.js';
import { packageJsonIn } from '../../node/read/package-json.js';
import { compileTypeScript } from '../../node/typescript/compile.js';
import { compiledName, isTypeScript } from '../../node/typescript/compiled-names.js';
import { SourceIndex } from '../../node/typescript/source-index.js';
import { readTsconfig } from '../../node/typescript/tsconfig.js';
import { badValue } from '../../project/origin.js';
import type { StandaloneRequest } from './share.js';

/** What only the build has made, such as an addon, is in the package already, and not on disk to be followed. */
function builtFilesPlugin(root: string, files: FileSet): Plugin {
  return {
    name: 'built files',
    setup(build) {
      build.onResolve({ filter: /^\./ }, ({ path, resolveDir, kind }) => {
        const stem = joinPath(relative(root, resolveDir), path);
        const built = ['', '.js', '.json', '.node']
          .map((suffix) => stem + suffix)
          .find((name) => files.has(name));
        const isCompiled = built && statOf(join(root, built.replace(/js$/, 'ts')));
        const isElsewhere = built && kind !== 'entry-point' && !isCompiled && !statOf(join(root, built));
        return isElsewhere ? { path, external: true } : undefined;
      });
    },
  };
}

/** Adds a `console` script, and the project files that it imports, to the package root. Gives its path there. */
export async function addConsoleScript(
  { project, tree, report, runtimes }: StandaloneRequest,
  files: FileSet,
  script: string,
): Promise<string> {
  const { source } = tree.entry(script).content;
  const [packaged] = files.filter(({ content }) => content.source === source);
  const { metafile } = await runEsbuild(tree.root, {
    entryPoints: [`./${script}`],
    bundle: true,
    format: 'esm',
    packages: 'external',
    preserveSymlinks: true,
    loader: { '.node': 'empty' },
    metafile: true,
    plugins: [builtFilesPlugin(tree.root, files)],
  });
  const inputs = metafile?.inputs ?? {};
  const paths = Object.keys(inputs);
  const outside = paths.find(leadsOutside);
  if (outside)
    throw badValue(
      project.origins.console,
      `'${script}' needs ${outside}, outside the project`,
      'Move it inside.',
    );
  const imported = Object.values(inputs).flatMap(({ imports }) => imports.filter(({ external }) => external));
  const packages = imported.flatMap(({ path }) => /^(?:@[^/]+\/)?\w[^/]*/.exec(path)?.[0] ?? []);
  for (const name of new Set(packages)) {
    if (isBuiltin(name) || name === project.name || files.has(`node_modules/${name}/package.json`)) continue;
    report.warn(
      `${script} imports '${name}', which is not among the dependencies, so the executable lacks it`,
    );
  }
  if (packaged && packaged.path !== script) return packaged.path;

  const missing = paths.filter((path) => !files.has(compiledName(path)));
  files.addAll(missing.filter((path) => !isTypeScript(path)).map((path) => tree.entry(path)));
  if (!missing.some(isTypeScript)) return compiledName(script);
  const { type } = packageJsonIn(files);
  const tsconfig = readTsconfig(tree.root);
  const compiled = await compileTypeScript({
    setting: (await runtimes.get('node')).setting,
    tree,
    index: new SourceIndex(new Map(paths.map((path) => [path, path])), tsconfig?.options),
    tsconfig,
    moduleType: type === 'module' ? type : 'commonjs',
    devOnly: [],
    isDual: false,
    hasEarlierOutput: false,
  });
  files.addAll(compiled.filter(({ path }) => !files.has(path)));
  return compiledName(script);
}
