import { createRequire } from 'node:module';
import type { BuildFailure, BuildOptions, BuildResult } from 'esbuild';
import { PkgsetupError } from '../project/errors.js';

/** Runs esbuild for Node, in memory. Its first complaint becomes an error with the file and line. */
export async function runEsbuild(
  root: string,
  options: BuildOptions,
): Promise<BuildResult<{ write: false }>> {
  // `require` spares the scan for named exports that importing a CommonJS module costs.
  const { build }: typeof import('esbuild') = createRequire(import.meta.url)('esbuild');
  try {
    return await build({
      absWorkingDir: root,
      platform: 'node',
      logLevel: 'silent',
      ...options,
      write: false,
    });
  } catch (error) {
    const [first] = (error as Partial<BuildFailure>).errors ?? [];
    if (!first) throw error;
    if (first.detail instanceof PkgsetupError) throw first.detail;
    throw new PkgsetupError('syntax', first.text, {
      file: first.location?.file,
      line: first.location?.line,
      hint: first.text.startsWith('Could not resolve')
        ? 'Correct the name, or install the package.'
        : 'Correct the code there.',
      cause: error,
    });
  }
}
