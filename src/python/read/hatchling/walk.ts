import { join, sep } from 'node:path';
import { byPath } from '../../../files/file-set.js';
import type { TreeItem } from '../../../files/listings.js';
import { isInside } from '../../../files/paths.js';
import { realPathOf } from '../../../files/real-path.js';
import type { SourceTree } from '../../../files/source-tree.js';

const NEVER_ENTERED = new Set([
  ...['__pycache__', '.venv', '.git', '.hg', '.hatch', '.tox', '.nox', '.pixi'],
  ...['.ruff_cache', '.pytest_cache', '.mypy_cache'],
]);
const NEVER_TAKEN = new Set(['.DS_Store', '.git']);

export interface Visitor<State> {
  /** The state inside a folder, or undefined if nothing in it can be taken. */
  enter(folder: TreeItem, state: State): State | undefined;
  file(item: TreeItem, state: State, isInPackage: boolean): void;
}

/**
 * Visits the files under `top`. Like hatchling it follows links, and takes a folder only under the first
 * name that it meets, in the order of the names.
 */
export function walk<State>(tree: SourceTree, top: string, start: State, visitor: Visitor<State>): void {
  const seen = new Set<string>();
  /** hatchling walks these too, though it takes nothing from them. */
  const passed: string[] = [];
  const visit = (folder: string, real: string, state: State): void => {
    seen.add(real);
    const items = tree.list(folder);
    const isPackage = items.some(({ name }) => name === '__init__.py');
    const folders: TreeItem[] = [];
    for (const item of items) {
      if (item.kind !== 'folder' && !NEVER_TAKEN.has(item.name)) visitor.file(item, state, isPackage);
      else if (item.kind === 'folder' && !NEVER_ENTERED.has(item.name)) folders.push(item);
    }
    for (const item of folders.sort(byPath)) {
      const place = item.isLink ? realPathOf(join(tree.root, item.path)) : `${real}${sep}${item.name}`;
      if (seen.has(place) || (item.isLink && passed.some((other) => isInside(other, place)))) continue;
      const inner = visitor.enter(item, state);
      if (inner === undefined) passed.push(place);
      else if (tree.canEnter(item, true)) visit(item.path, place, inner);
    }
  };
  visit(top, realPathOf(join(tree.root, top)), start);
}
