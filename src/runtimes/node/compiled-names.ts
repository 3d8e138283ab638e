import { joinPath } from '../../files/paths.js';
import type { Project } from '../../project/project.js';

export function isTypeScript(path: string): boolean {
  return /\.([cm]?ts|tsx)$/.test(path) && !/\.d(\.[^/.]+)?\.[cm]?ts$/.test(path);
}

export function compiledName(path: string): string {
  return isTypeScript(path) ? path.replace(/\.([cm]?)tsx?$/, '.$1js') : path;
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
export function addonPaths({ extModules = [], extPackage = '' }: Project): string[] {
  return extModules.map(({ name }) => `${joinPath(extPackage, name.replaceAll('.', '/'))}.node`);
}
