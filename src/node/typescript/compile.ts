import type { BuildOptions } from 'esbuild';
import { runEsbuild } from '../../compile/esbuild.js';
import { FileSet } from '../../files/file-set.js';
import { joinPath, leadsOutside } from '../../files/paths.js';
import type { SourceTree } from '../../files/source-tree.js';
import { decodeText } from '../../files/text.js';
import type { JsonObject } from '../../project/project.js';
import { someOf } from '../../project/words.js';
import type { RuntimeSetting } from '../../runtime/runtime.js';
import { compiledName, declarationName, isDeclaration, isTypeScript, twinName } from './compiled-names.js';
import { Linker, type ModuleType, type Output } from './linker.js';
import { type ModuleSyntax, readModule } from './module-syntax.js';
import { specifierFor, withMovedPaths } from './path-literals.js';
import type { SourceIndex } from './source-index.js';
import { withLateStaticFields } from './static-fields.js';
import { loweringFor, withClassNames } from './target.js';
import { runTsc } from './tsc.js';
import type { Tsconfig } from './tsconfig.js';

export interface Compilation {
  setting: RuntimeSetting;
  tree: SourceTree;
  index: SourceIndex;
  tsconfig?: Tsconfig;
  moduleType: ModuleType;
  /** The packages that are installed for development only. */
  devOnly: readonly string[];
  /** Whether package.json promises both kinds of module. */
  isDual: boolean;
  /** In an unpacked sdist, what needed TypeScript itself lies ready. */
  hasEarlierOutput: boolean;
  /** Files that TypeScript must see for the types that they declare. */
  ambient?: readonly string[];
  /** package.json's `engines.node`. */
  nodeRange?: unknown;
}

const REQUIRE_SHIM =
  'import { createRequire as __createRequire } from "node:module";\nconst require = __createRequire(import.meta.url);\n';
const SPECIFIER_IN_TYPES = /((?:\bfrom|\bimport|\bmodule)\s+|\b(?:import|require)\()(["'])([^"'\n]+)\2/g;

async function convert(root: string, file: string, contents: string, options: BuildOptions): Promise<string> {
  const { outputFiles } = await runEsbuild(root, {
    target: 'node20.19',
    charset: 'utf8',
    // The linker gives each import of JSON the attribute that Node wants today.
    supported: { 'import-assertions': false },
    legalComments: 'inline',
    tsconfigRaw: {},
    ...options,
    stdin: { contents, sourcefile: file, loader: options.stdin?.loader ?? 'js' },
  });
  return outputFiles[0]?.text ?? '';
}

/** The options that esbuild reads, with tsc's defaults where the two differ. */
function emitOptions(tsconfig: Tsconfig | undefined): JsonObject {
  const { paths, baseUrl, ...options } = tsconfig?.options ?? {};
  const hasOldTarget =
    tsconfig?.missing.length === 0 && !options.target && !/^node/i.test(String(options.module));
  // Node can't run JSX that is left as it is.
  if (/^(preserve|react-native)$/i.test(String(options.jsx)))
    options.jsx = options.jsxFactory ? 'react' : 'react-jsx';
  return { ...(hasOldTarget && { useDefineForClassFields: false }), ...options };
}

function warnOfOutsiders(
  { setting, tree, index, devOnly }: Compilation,
  modules: ReadonlyMap<string, ModuleSyntax>,
): void {
  const absent = new Set<string>();
  for (const [path, { links }] of modules) {
    for (const { specifier } of links.filter((link) => !index.imported(link.specifier, path))) {
      const name = /^(@[^/]+\/)?[^/]+/.exec(specifier)?.[0] ?? '';
      if (devOnly.includes(name)) absent.add(name);
      const place = index.placesFor(specifier, path).find((candidate) => tree.isFile(candidate));
      if (!place || (!specifier.startsWith('.') && (leadsOutside(place) || place.includes('node_modules/'))))
        continue;
      setting.reporter.warn(
        `${index.sources.get(path)} imports ${place}, which is not in the package; list it under modules, packages or packageData`,
      );
    }
  }
  if (absent.size > 0)
    setting.reporter.warn(
      `the package imports ${someOf([...absent])}, which only devDependencies lists, so npm won't install it with the package`,
    );
}

/** What a path from the folder of the file `from` becomes. One to a file that stays behind gets a warning. */
function movedPath({ setting, tree, index }: Compilation, path: string, from: string): string | undefined {
  const source = index.sources.get(from) as string;
  const places = [...index.outputsOf(source), source].map((file) => joinPath(file, '..', path));
  const left = places.find((place) => !leadsOutside(place) && !index.isInOutputs(place) && tree.item(place));
  const isShipped = places.some((place) => index.placeInPackage(place) !== undefined);
  if (left && !isShipped && !/^(readme|licen[cs]e|node_modules|build)/i.test(left))
    setting.reporter.warn(
      `${source} refers to ${left}, which is not in the package; list it under 'files' in package.json`,
    );
  return index.moved(path, from);
}

/** Compiles each TypeScript file to one JavaScript file, in memory; in a dual package, to one of each kind. */
export async function compileTypeScript(compilation: Compilation): Promise<FileSet> {
  const { setting, tree, index, tsconfig, moduleType, hasEarlierOutput } = compilation;
  const options = emitOptions(tsconfig);
  const typed = new Map([...index.sources].filter(([path]) => isTypeScript(path)));
  const textOf = (source: string): string => decodeText(tree.entry(source).content.bytes(), source);
  const earlier = (path: string): string | undefined =>
    hasEarlierOutput && tree.isFile(path) ? textOf(path) : undefined;
  const stripTypes = (source: string, text: string): Promise<string> =>
    convert(tree.root, source, text, {
      stdin: { contents: text, loader: source.endsWith('x') ? 'tsx' : 'ts' },
      tsconfigRaw: JSON.stringify({ compilerOptions: options }),
    });
  const stripped = new Map<string, string>();
  // All at once, but the first error in the order of the files is the one reported.
  const results = await Promise.allSettled(
    [...typed.values()].map((source) => stripTypes(source, textOf(source))),
  );
  for (const [at, path] of [...typed.keys()].entries()) {
    const result = results[at] as PromiseSettledResult<string>;
    if (result.status === 'rejected') throw result.reason;
    stripped.set(path, result.value);
  }

  // Decorator metadata is made from types, which only TypeScript itself knows.
  const decorated = [...typed.keys()].filter(
    (path) => options.emitDecoratorMetadata && stripped.get(path)?.includes('__decorateClass('),
  );
  const tsc = await runTsc(
    setting,
    tree,
    index.sources,
    compilation.ambient ?? [],
    tsconfig,
    decorated.length > 0,
  );
  if (!tsc && !hasEarlierOutput)
    setting.reporter.note('  no declarations: TypeScript is not installed in the project');
  for (const path of decorated) {
    const text = tsc?.code.get(path);
    if (text !== undefined) stripped.set(path, await stripTypes(typed.get(path) as string, text));
  }
  const lacking = decorated.filter((path) => !tsc?.code.has(path));
  if (lacking.some((path) => earlier(compiledName(path)) === undefined)) {
    setting.reporter.warn(
      `emitDecoratorMetadata needs TypeScript, so there is no metadata for ${someOf(lacking)}. Run 'npm install' first`,
    );
  }

  const modules = new Map(
    [...stripped].map(([path, code]) => [
      path,
      readModule(withMovedPaths(code, (name) => movedPath(compilation, name, path))),
    ]),
  );
  const lowering = loweringFor(options.target, compilation.nodeRange);
  warnOfOutsiders(compilation, modules);
  const linker = new Linker(index, modules);
  const hasPlainNamespaces =
    options.esModuleInterop === false ||
    (!options.esModuleInterop && /^commonjs$/i.test(String(options.module)));
  const isBeforeEs2022 =
    options.useDefineForClassFields === false || /^es([356]|201\d|202[01])$/i.test(String(options.target));
  const files = new FileSet();
  for (const isTwin of compilation.isDual ? [false, true] : [false]) {
    const outputOf = (source: string): Output => {
      const path = (isTwin && twinName(source, moduleType)) || compiledName(source);
      return {
        path,
        type: path.endsWith('.mjs') ? 'module' : path.endsWith('.cjs') ? 'commonjs' : moduleType,
      };
    };
    const emit = async (path: string, source: string): Promise<void> => {
      const output = outputOf(path);
      let code = linker.link(path, { outputOf, hasPlainNamespaces });
      if (isBeforeEs2022 && code.includes('\n  static {') && linker.isInCycle(path))
        code = withLateStaticFields(code);
      if (output.type === 'commonjs' || lowering) {
        const format = output.type === 'commonjs' ? 'cjs' : undefined;
        code = withClassNames(await convert(tree.root, source, code, { format, ...lowering }), code);
      }
      if (output.type === 'module' && /^\s*(export )?import \w+ = require\(/m.test(textOf(source)))
        code = code.replace(/^(#!.*\n)?/, (shebang) => shebang + REQUIRE_SHIM);
      files.addData(
        output.path,
        (lacking.includes(path) && earlier(output.path)) || code,
        tree.entry(source).mode,
      );

      const types =
        tsc?.declarations.get(path)?.replace(SPECIFIER_IN_TYPES, (all, before, quote, specifier) => {
          const target = index.imported(specifier, path);
          if (target === undefined) return all;
          const built = isDeclaration(target)
            ? target.replace(/\.d\.([cm]?)ts$/, '.$1js')
            : outputOf(target).path;
          return before + quote + specifierFor(path, built) + quote;
        }) ?? earlier(declarationName(output.path));
      if (types !== undefined) files.addData(declarationName(output.path), types);
    };
    const wanted = [...typed].filter(([path]) => !isTwin || twinName(path, moduleType));
    await Promise.all(wanted.map(([path, source]) => emit(path, source)));
  }
  return files;
}
