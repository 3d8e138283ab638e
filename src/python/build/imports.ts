import { FileSet } from '../../files/file-set.js';
import { joinPath, parentOf } from '../../files/paths.js';
import type { SourceTree } from '../../files/source-tree.js';
import { scanText } from '../../files/text.js';

const IMPORT = /(?:^|[;:])[ \t]*(?:from[ \t]+([^\s.]+)\S*[ \t]+import\b|import[ \t]+([^#;\r\n]+))/gm;

/** The top-level names in a module's absolute imports. A string that looks like one only costs a look-up. */
export function importedNames(source: string): string[] {
  return [...source.replace(/\\\r?\n/g, ' ').matchAll(IMPORT)]
    .flatMap(([, from, list]) => from ?? list?.split(',') ?? [])
    .flatMap((item) => /^\s*(\p{ID_Continue}+)/u.exec(item)?.[1] ?? []);
}

/**
 * A `console` script with the modules and packages beside it that it imports, by their paths in the project,
 * and the other names that these import. What `lib` provides is not followed.
 */
export function followImports(
  tree: SourceTree,
  script: string,
  lib: FileSet,
): { files: FileSet; others: string[] } {
  const files = new FileSet([tree.entry(script)]);
  const seen = new Set(lib.paths().map((path) => path.split(/[./]/)[0]));
  const others: string[] = [];
  const packageFiles = (folder: string): string[] =>
    tree.list(folder).flatMap((item) => {
      if (item.name.startsWith('.') || item.name === '__pycache__') return [];
      if (item.kind === 'folder') return tree.canEnter(item) ? packageFiles(item.path) : [];
      return item.kind === 'file' ? [item.path] : [];
    });
  const sources = [script];
  for (const source of sources) {
    for (const name of importedNames(scanText(tree.entry(source).content))) {
      if (seen.has(name)) continue;
      seen.add(name);
      const stem = joinPath(parentOf(script), name);
      const paths = tree.isFile(`${stem}.py`) ? [`${stem}.py`] : packageFiles(stem);
      const modules = paths.filter((path) => path.endsWith('.py'));
      if (modules.length === 0) others.push(name);
      else files.addAll(paths.map((path) => tree.entry(path)));
      sources.push(...modules);
    }
  }
  return { files, others };
}
