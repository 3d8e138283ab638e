import { Glob, hasWildcard } from '../../files/glob.js';
import { joinPath, leadsOutside, nameOf } from '../../files/paths.js';
import type { SourceTree } from '../../files/source-tree.js';
import { textsIn } from '../read/package-json.js';
import type { Tsconfig } from './tsconfig.js';

const PACKAGE_FOLDERS = ['node_modules', 'bower_components', 'jspm_packages'];

/** tsconfig's patterns have no character classes. */
function asGlob(pattern: string): string {
  return joinPath(pattern).replaceAll('[', '[[]');
}

/** The project's TypeScript files that `files`, `include` and `exclude` choose, without what those import. */
export function inputsOf(tree: SourceTree, { scope, options }: Tsconfig): string[] {
  const excluded = (scope.exclude ?? textsIn([options.outDir, options.declarationDir]))
    .filter((pattern) => pattern !== '.')
    .flatMap((pattern) => [new Glob(asGlob(pattern)), new Glob(joinPath(asGlob(pattern), '**'))]);
  const isExcluded = (path: string): boolean => excluded.some((glob) => glob.matches(path));
  const included = (scope.include ?? (scope.files ? [] : ['.']))
    .filter((pattern) => !leadsOutside(pattern))
    .flatMap((pattern) => {
      const isFolder = !hasWildcard(nameOf(pattern).replaceAll('[', '')) && !tree.isFile(joinPath(pattern));
      return tree.glob(isFolder ? joinPath(asGlob(pattern), '**') : asGlob(pattern), {
        dot: false,
        skip: ({ name, path, isLink }) => isLink || PACKAGE_FOLDERS.includes(name) || isExcluded(path),
      });
    });
  const named = (scope.files ?? []).filter((path) => !leadsOutside(path) && tree.isFile(path));
  return [...new Set([...named, ...included.filter((path) => !isExcluded(path))])].filter((path) =>
    /\.([cm]?ts|tsx)$/.test(path),
  );
}
