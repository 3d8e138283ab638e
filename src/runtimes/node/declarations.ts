import { join, parse } from 'node:path';
import { Content } from '../../files/content.js';
import { FileSet } from '../../files/file-set.js';
import type { SourceTree } from '../../files/source-tree.js';
import { readText } from '../../files/text.js';
import type { RuntimeSetting } from '../runtime.js';
import { declarationName } from './compiled-names.js';
import { findInstalled } from './installed.js';

export { findInstalled };

/** Declarations from the project's own TypeScript, if it has one. `typed` maps package paths to sources. */
export async function emitDeclarations(
  { host, reporter }: RuntimeSetting,
  tree: SourceTree,
  typed: ReadonlyMap<string, string>,
  ambient: readonly string[],
): Promise<FileSet> {
  const files = new FileSet();
  const tsc = findInstalled(tree.root, 'typescript/bin/tsc');
  if (!tsc) return files;
  const hasConfig = tree.isFile('tsconfig.json');
  const typeRoot = findInstalled(tree.root, '@types');
  const fileSystemRoot = parse(tree.root).root;
  await host.inScratch(async (scratch, system) => {
    const out = join(scratch, 'out');
    const defaults = {
      strict: true,
      target: 'es2022',
      module: 'esnext',
      moduleResolution: 'bundler',
      jsx: 'preserve',
    };
    const config = {
      ...(hasConfig && { extends: join(tree.root, 'tsconfig.json') }),
      compilerOptions: {
        ...(!hasConfig && {
          ...defaults,
          esModuleInterop: true,
          resolveJsonModule: true,
          allowImportingTsExtensions: true,
        }),
        ...(typeRoot && { typeRoots: [typeRoot] }),
        ...{ declaration: true, emitDeclarationOnly: true, declarationMap: false, skipLibCheck: true },
        ...{
          noEmit: false,
          noEmitOnError: false,
          composite: false,
          incremental: false,
          tsBuildInfoFile: null,
        },
        ...{ rootDir: fileSystemRoot, outDir: out, declarationDir: out },
      },
      files: [...typed.values(), ...ambient].map((source) => join(tree.root, source)),
      include: [],
    };
    system.writeFile(join(scratch, 'tsconfig.json'), Content.of(JSON.stringify(config)));
    const { status, stdout } = await system.run(
      [process.execPath, tsc, '--project', scratch, '--pretty', 'false'],
      {
        mayFail: true,
        env: { NODE_DISABLE_COMPILE_CACHE: '1' },
      },
    );
    if (status !== 0)
      reporter.warn(
        `TypeScript reports problems, so the declarations may be imprecise:\n${stdout.trim().split('\n').slice(0, 5).join('\n')}`,
      );
    for (const [path, source] of typed) {
      const text = readText(join(out, join(tree.root, declarationName(source)).slice(fileSystemRoot.length)));
      if (text !== undefined) files.addData(declarationName(path), text);
    }
  });
  return files;
}
