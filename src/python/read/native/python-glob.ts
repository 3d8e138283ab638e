import { Glob, hasWildcard } from '../../../files/glob.js';
import type { TreeItem } from '../../../files/listings.js';
import { joinPath } from '../../../files/paths.js';
import type { SourceTree } from '../../../files/source-tree.js';

export interface PythonGlobOptions {
  /** Whether `**` stands for any number of folders. Otherwise it is `*`. */
  recursive: boolean;
  /** Whether a wildcard matches a leading dot, as with pathlib. */
  hidden?: boolean;
}

/** The files and folders that Python's `glob` finds. Unlike a walk for files, a pattern here may end at a folder. */
export function pythonGlob(
  tree: SourceTree,
  pattern: string,
  { recursive, hidden = false }: PythonGlobOptions,
): TreeItem[] {
  const found = new Map<string, TreeItem>();
  const visit = (item: TreeItem | undefined, [part, ...rest]: readonly string[]): void => {
    if (item && part === undefined) found.set(item.path, item);
    if (part === undefined || item?.kind !== 'folder' || !tree.canEnter(item, true)) return;
    if (!hasWildcard(part)) {
      visit(tree.item(joinPath(item.path, part)), rest);
      return;
    }
    const isDeep = recursive && part === '**';
    const glob = new Glob(part.replace(/\*+/g, '*'), { dot: hidden });
    if (isDeep) visit(item, rest);
    for (const child of tree.list(item.path)) {
      if (!glob.matches(child.name)) continue;
      if (isDeep && child.kind === 'folder') visit(child, [part, ...rest]);
      else if (!isDeep || rest.length === 0) visit(child, rest);
    }
  };
  visit(tree.item(''), joinPath(pattern).split('/').filter(Boolean));
  return [...found.values()];
}

export function filesAmong(items: readonly TreeItem[]): string[] {
  return items.flatMap(({ kind, path }) => (kind === 'file' ? path : []));
}

/** The files under `folder`, as Python's `os.walk` finds them: it enters no link to a folder. */
export function walkFiles(
  tree: SourceTree,
  folder: string,
  isSkipped: (item: TreeItem) => boolean,
): string[] {
  return tree.list(folder).flatMap((item) => {
    if (isSkipped(item)) return [];
    if (item.kind === 'folder') return item.isLink ? [] : walkFiles(tree, item.path, isSkipped);
    return tree.isPackable(item) ? [item.path] : [];
  });
}
