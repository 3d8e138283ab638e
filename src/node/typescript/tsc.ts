import { join, parse } from 'node:path';
import { Content } from '../../files/content.js';
import type { FileEntry } from '../../files/file-set.js';
import type { SourceTree } from '../../files/source-tree.js';
import { readText } from '../../files/text.js';
import { isRecord, type JsonObject } from '../../project/project.js';
import type { RuntimeSetting } from '../../runtime/runtime.js';
import { findPackage, foldersUpFrom, readPackageJson } from '../read/node-modules.js';
import { textsIn } from '../read/package-json.js';
import { compiledName, declarationName, isDeclaration, isTypeScript } from './compiled-names.js';
import type { Tsconfig } from './tsconfig.js';

/** By the package path of each source. */
export interface TscOutput {
  declarations: Map<string, string>;
  code: Map<string, string>;
}

const OUTPUTS = new WeakMap<FileEntry, Promise<TscOutput>>();
const DEFAULTS = { strict: true, target: 'es2022', esModuleInterop: true, resolveJsonModule: true };
/** They say where output goes or how imports are found, or a newer TypeScript refuses them. */
const REPLACED =
  /^(baseUrl|paths|out(File)?|tsBuildInfoFile|plugins|inlineSource.*|sourceRoot|mapRoot|importHelpers|noEmitHelpers|importsNotUsedAsValues|preserveValueImports|downlevelIteration|ignoreDeprecations|suppress\w+|noImplicitUseStrict|noStrictGenericChecks|keyofStringsOnly|charset|rewriteRelativeImportExtensions)$/;

function compilerOptions(root: string, tsconfig: Tsconfig | undefined, major: number): JsonObject {
  const own = { ...(tsconfig?.missing.length !== 0 && DEFAULTS), ...tsconfig?.options };
  const options: JsonObject = Object.fromEntries(Object.entries(own).filter(([key]) => !REPLACED.test(key)));
  const { paths, baseUrl, typeRoots, module } = tsconfig?.options ?? {};
  const aliases = {
    ...(typeof baseUrl === 'string' && { '*': [`${baseUrl}/*`] }),
    ...(isRecord(paths) && paths),
  };
  const installed = foldersUpFrom(root).map((folder) => join(folder, 'node_modules'));
  const atTypes = installed.map((folder) => join(folder, '@types'));
  const roots = typeRoots ? textsIn(typeRoots).map((folder) => join(root, folder)) : atTypes;
  if (major >= 6) {
    for (const key of ['esModuleInterop', 'allowSyntheticDefaultImports', 'alwaysStrict'])
      delete options[key];
    if (!options.types && !typeRoots && findPackage(root, '@types/node')) options.types = ['node'];
  }
  if (/^(es[35]|undefined)$/i.test(String(options.target))) options.target = 'es2022';
  const keepsModule = /^(node|preserve)/i.test(String(module)) || major < 5;
  return {
    ...options,
    ...(!keepsModule && { module: 'esnext', moduleResolution: 'bundler' }),
    paths: Object.fromEntries(
      Object.entries(aliases).map(([alias, targets]) => [
        alias,
        textsIn(targets).map((path) => join(root, path)),
      ]),
    ),
    // The config lies in a scratch folder, from where `types` would find nothing.
    typeRoots: options.types ? [...roots, ...installed] : roots,
  };
}

/** Runs the project's own TypeScript, if it has one, for the declarations and, if `withCode`, the JavaScript. */
export async function runTsc(
  { host, reporter }: RuntimeSetting,
  tree: SourceTree,
  sources: ReadonlyMap<string, string>,
  ambient: readonly string[],
  tsconfig: Tsconfig | undefined,
  withCode: boolean,
): Promise<TscOutput | undefined> {
  const typescript = findPackage(tree.root, 'typescript');
  if (!typescript) return undefined;
  const major = Number.parseInt(String(readPackageJson(typescript)?.version), 10);
  const typed = [...sources].filter(([path]) => isTypeScript(path));

  // With a tsconfig.json, `ambient` has those that it includes.
  const declared = tsconfig && ambient.length > 0 ? [] : [...sources.values()].filter(isDeclaration);
  const fileSystemRoot = parse(tree.root).root;
  // The tree gives the same entry until it is refreshed, so `build sdist` waits for tsc only once.
  const key = tree.entry(typed[0]?.[1] ?? '');
  const output =
    OUTPUTS.get(key) ??
    host.inScratch(async (scratch, system) => {
      const out = join(scratch, 'out');
      const options = compilerOptions(tree.root, tsconfig, major);
      const config = {
        compilerOptions: {
          ...options,
          ...(withCode
            ? {
                target: 'es2022',
                module: 'esnext',
                moduleResolution: major < 5 ? 'node' : 'bundler',
                jsx: 'preserve',
                useDefineForClassFields:
                  options.useDefineForClassFields ??
                  /^es(next|202[2-9])/i.test(String(tsconfig?.options.target)),
              }
            : { jsx: options.jsx ?? 'preserve', ...(major >= 5 && { allowImportingTsExtensions: true }) }),
          ...{ declaration: true, emitDeclarationOnly: !withCode, declarationMap: false, sourceMap: false },
          ...{
            noEmit: false,
            noEmitOnError: false,
            composite: false,
            incremental: false,
            skipLibCheck: true,
          },
          ...{ rootDir: fileSystemRoot, outDir: out, declarationDir: out, newLine: 'lf' },
        },
        files: [...new Set([...typed.map(([, source]) => source), ...declared, ...ambient])].map((path) =>
          join(tree.root, path),
        ),
      };
      system.writeFile(join(scratch, 'tsconfig.json'), Content.of(JSON.stringify(config)));
      const { status, stdout, stderr } = await system.run(
        [process.execPath, join(typescript, 'bin/tsc'), '--project', scratch, '--pretty', 'false'],
        { cwd: tree.root, mayFail: true, env: { NODE_DISABLE_COMPILE_CACHE: '1' } },
      );
      if (status !== 0) {
        const lines = (stdout || stderr)
          .replace(/^.*pkgsetup-\w+\/tsconfig\.json\S*/gm, 'tsconfig.json:')
          .trim()
          .split('\n')
          .slice(0, 5);
        reporter.warn(
          `TypeScript reports problems, so the declarations may be imprecise:\n${lines.join('\n')}`,
        );
      }
      const collect = (name: (source: string) => string): Map<string, string> =>
        new Map(
          typed.flatMap(([path, source]): [string, string][] => {
            const text = readText(join(out, join(tree.root, name(source)).slice(fileSystemRoot.length)));
            return text === undefined ? [] : [[path, text]];
          }),
        );
      return {
        declarations: collect(declarationName),
        code: collect((source) =>
          source.endsWith('.tsx') ? source.replace(/tsx$/, 'jsx') : compiledName(source),
        ),
      };
    });
  OUTPUTS.set(key, output);
  return output;
}
