import { dirname, relative } from 'node:path';
import { toSlashes } from '../files/paths.js';
import { readText } from '../files/text.js';
import { messageOf, PkgsetupError } from '../project/errors.js';
import type { Runnable } from './module-bundler.js';

/** What `import ... from 'pkgsetup'` gives the project's code. */
export type Library = Readonly<Record<string, unknown>>;

export interface LoadedModule {
  exports: Record<string, unknown>;
  /** The files that it was loaded from, relative to the project. */
  files: string[];
  text: string;
  /** Turns something that the module's code threw into an error with its place. */
  explain(error: unknown): PkgsetupError;
}

const LIBRARIES = Symbol.for('pkgsetup.libraries');
const shared = globalThis as { [LIBRARIES]?: Library[] };

function dataUrl(code: string): string {
  return `data:text/javascript;base64,${Buffer.from(code).toString('base64')}`;
}

/** A module that hands out `library`, so that the project needs no node_modules. */
function libraryModule(library: Library): { id: number; url: string } {
  shared[LIBRARIES] ??= [];
  const id = shared[LIBRARIES].push(library) - 1;
  const source = `globalThis[Symbol.for('${LIBRARIES.description}')][${id}]`;
  return { id, url: dataUrl(`export const { ${Object.keys(library).join(', ')} } = ${source};`) };
}

const STATIC_IMPORT = /^(import\s[\w\s{},*$]+from\s*)(['"])(pkgsetup|node:[\w/]+)\2/gm;
const NEEDS_A_LOCATION =
  /\bimport\s*[(."'{*]|\bfrom\s*['"]|\brequire\b|\b(module\.)?exports\s*[.=]|__dirname|__filename/;

/** Most configs import nothing but pkgsetup and Node's modules. They run as they are, without esbuild. */
function withoutBundling(path: string, text: string, libraryUrl: string): Runnable | undefined {
  if (!/\.m?js$/.test(path) || NEEDS_A_LOCATION.test(text.replace(STATIC_IMPORT, ''))) return undefined;
  const code = text.replace(STATIC_IMPORT, (whole, start: string, _, name: string) =>
    name === 'pkgsetup' ? `${start}'${libraryUrl}'` : whole,
  );
  return { code, inputs: [path], locate: (line) => ({ path, line }) };
}

/** Runs a JavaScript or TypeScript file of the project from memory: nothing is written to disk. */
export async function loadModule(root: string, path: string, library: Library): Promise<LoadedModule> {
  const shown = (absolute: string): string => toSlashes(relative(root, absolute));
  const text = readText(path, shown(path)) ?? '';
  const { id, url } = libraryModule(library);
  const label = `pkgsetup-module-${id}`;
  const bundle = async (): Promise<Runnable> =>
    (await import('./module-bundler.js')).bundleModule({
      root,
      folder: dirname(path),
      path,
      id,
      libraryUrl: url,
    });
  const direct = withoutBundling(path, text, url);
  const runnable = direct ?? (await bundle());

  const explain = (error: unknown): PkgsetupError => {
    if (error instanceof PkgsetupError) return error;
    const position = new RegExp(`${label}:(\\d+):(\\d+)`).exec((error instanceof Error && error.stack) || '');
    const place = position ? runnable.locate(Number(position[1]), Number(position[2])) : undefined;
    const problem = messageOf(error).replace(/'?data:text\/javascript\S*/g, "'pkgsetup'");
    return new PkgsetupError('project-code', problem, {
      file: shown(place?.path ?? path),
      line: place?.line,
      hint: "The project's own code threw this. PKGSETUP_DEBUG=1 shows the stack.",
      cause: error,
    });
  };
  try {
    const exports = await importModule(dataUrl(`${runnable.code}\n//# sourceURL=${label}`));
    return { exports, files: runnable.inputs.map(shown), text, explain };
  } catch (error) {
    // Node gives a syntax error no line; esbuild does.
    if (direct && error instanceof SyntaxError) await bundle();
    throw explain(error);
  }
}
