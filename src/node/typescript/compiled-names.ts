import { extensionPath } from '../../project/extension.js';
import type { Project } from '../../project/project.js';

export function isDeclaration(path: string): boolean {
  return /\.d(\.[^/.]+)?\.[cm]?ts$/.test(path);
}

export function isTypeScript(path: string): boolean {
  return /\.([cm]?ts|tsx)$/.test(path) && !isDeclaration(path);
}

export function compiledName(path: string): string {
  return isTypeScript(path) ? path.replace(/\.([cm]?)tsx?$/, '.$1js') : path;
}

/** In a dual package, the file of the other kind of module that a source is also compiled to. */
export function twinName(path: string, packageType: 'module' | 'commonjs'): string | undefined {
  if (!/\.tsx?$/.test(path) || isDeclaration(path)) return undefined;
  return path.replace(/\.tsx?$/, packageType === 'module' ? '.cjs' : '.mjs');
}

export function declarationName(path: string): string {
  return path.replace(/\.([cm]?)[jt]sx?$/, '.d.$1ts');
}

/** What Node tries after a path that `main` or `require` gives. */
export const IMPLIED_ENDINGS = [
  '',
  '.js',
  '.mjs',
  '.cjs',
  '.json',
  '.node',
  '/index.js',
  '/index.mjs',
  '/index.cjs',
];

/** Where `build_ext` puts the project's addons in the package. */
export function addonPaths(project: Project): string[] {
  return (project.extModules ?? []).map((spec) => `${extensionPath(project, spec)}.node`);
}
