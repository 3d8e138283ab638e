import { Glob } from './glob.js';
import type { Listings } from './listings.js';
import { SourceTree } from './source-tree.js';

export interface FindPackagesOptions {
  /** Patterns of dotted names to keep. Default: all. */
  include?: readonly string[];
  exclude?: readonly string[];
  /** Also takes folders without an `__init__.py`. */
  namespaces?: boolean;
}

/** The dotted names of the Python packages under the absolute `folder`, sorted. */
export function findPackagesIn(
  folder: string,
  options: FindPackagesOptions = {},
  listings?: Listings,
): string[] {
  // The build that follows walks the same links, and gives the warnings.
  const tree = new SourceTree(folder, {
    warn: () => {},
    listings: listings?.root === folder ? listings : undefined,
  });
  const include = (options.include ?? ['*']).map((pattern) => new Glob(pattern));
  const exclude = [...(options.exclude ?? []), '*__pycache__', 'ez_setup'].map(
    (pattern) => new Glob(pattern),
  );
  // Within a package, one is that package's data.
  const isNodeModules = (path: string): boolean => path === 'node_modules' && !tree.isFile('__init__.py');
  const visit = (path: string): string[] =>
    tree.list(path).flatMap((item) => {
      if (item.kind !== 'folder' || item.name.includes('.') || !tree.canEnter(item, true)) return [];
      if (options.namespaces ? isNodeModules(item.path) : !tree.isFile(`${item.path}/__init__.py`)) return [];
      const name = item.path.replaceAll('/', '.');
      const isWanted =
        include.some((glob) => glob.matches(name)) && !exclude.some((glob) => glob.matches(name));
      return [...(isWanted ? [name] : []), ...visit(item.path)];
    });
  return visit('').sort();
}
