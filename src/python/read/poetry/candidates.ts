import { join, relative } from 'node:path';
import { escapeGlob } from '../../../files/glob.js';
import type { TreeItem } from '../../../files/listings.js';
import { below, joinPath, leadsOutside, parentOf, toSlashes } from '../../../files/paths.js';
import { realPathOf } from '../../../files/real-path.js';
import type { Rule } from '../../../files/selection.js';
import type { SourceTree } from '../../../files/source-tree.js';
import { badValue } from '../../../project/origin.js';
import { pythonGlob } from '../native/python-glob.js';
import { Unsupported } from '../unsupported.js';
import type { FileSettings, Inclusion, Target } from './file-settings.js';
import type { Release } from './release.js';

/** A file that `packages` or `include` reaches. */
export interface Candidate {
  source: string;
  /** In the artifact. */
  path: string;
  rule: Rule;
  /** The path by which the exclusions judge it; undefined if they don't. */
  judgedAs?: string;
}

export interface Candidates {
  files: Candidate[];
  /** The files and folders that `include` names. */
  included: Set<string>;
}

/** What pathlib's glob finds. */
export function pathlibGlob(tree: SourceTree, pattern: string, folder = ''): TreeItem[] {
  const found = pythonGlob(tree, joinPath(escapeGlob(folder), pattern), { recursive: true, hidden: true });
  return pattern.endsWith('/') ? found.filter(({ kind }) => kind === 'folder') : found;
}

/** Everything in a folder, at any depth. */
export function itemsBelow(tree: SourceTree, folder: string): TreeItem[] {
  return tree
    .list(folder)
    .flatMap((item) =>
      item.kind === 'folder' && !item.isLink ? [item, ...itemsBelow(tree, item.path)] : [item],
    );
}

/** poetry-core packs a link as its target, under the target's name. */
export function resolved(tree: SourceTree, path: string): string {
  for (let above = parentOf(path); above !== ''; above = parentOf(above))
    if (tree.item(above)?.isLink) throw new Unsupported(`${above} is a link to a folder`);
  const item = tree.item(path);
  if (item?.kind !== 'file')
    throw new Unsupported(
      `${path} is ${item?.kind === 'folder' ? 'a link to a folder' : 'not a regular file'}`,
    );
  if (!item.isLink) return path;
  const target = toSlashes(relative(realPathOf(tree.root), realPathOf(join(tree.root, path))));
  if (leadsOutside(target)) throw new Unsupported(`${path} is a link that leaves the project`);
  return target;
}

function packageItems(tree: SourceTree, { pattern, from, rule }: Inclusion): TreeItem[] {
  const found = pathlibGlob(tree, pattern, from);
  const [first, second] = found;
  const place = joinPath(from, pattern);
  if (!first)
    throw badValue(
      rule.origin,
      `nothing matches '${place}'`,
      "Correct the name, or give its folder as 'from'.",
    );
  if (!second && first.kind !== 'folder') return found;
  const items = second ? found : itemsBelow(tree, first.path);
  if (items.some(({ name }) => /.\.pyi?$/.test(name))) return items;
  throw badValue(
    rule.origin,
    `'${place}' is not a package: it has no .py file`,
    "List other files under 'include'.",
  );
}

const isBytecode = (path: string): boolean => /(^|\/)__pycache__(\/|$)|[^/]\.pyc$/.test(path);

/** The files that the settings reach for one artifact, in the order in which they claim a file. */
export function candidatesFor(
  target: Target,
  tree: SourceTree,
  settings: FileSettings,
  usual: () => Inclusion,
  release: Release,
): Candidates {
  const applies = ({ formats }: Inclusion): boolean => formats?.includes(target) ?? true;
  const [isFirstSeries, knowsBytecode] = [!release.since('2'), release.since('2.1')];
  const files: Candidate[] = [];
  const add = (entry: Inclusion, items: readonly TreeItem[], isPackage: boolean): void => {
    const [from, to] = target === 'wheel' ? [entry.from, entry.to] : ['', ''];
    const take = (item: TreeItem, isInFolder: boolean): void => {
      const source = resolved(tree, item.path);
      const inner = below(from, source);
      if (inner === undefined) throw new Unsupported(`${item.path} is a link that leaves ${from}`);
      const judgedAs = isInFolder && isFirstSeries ? inner : isInFolder || isPackage ? source : undefined;
      files.push({ source, path: joinPath(to, inner), rule: entry.rule, judgedAs });
    };
    for (const item of items) {
      if (knowsBytecode ? item.path.split('/').includes('__pycache__') : item.path.includes('__pycache__'))
        continue;
      if (item.kind !== 'folder' || item.isLink) {
        if (!isBytecode(item.path) || (knowsBytecode && !isPackage)) take(item, false);
        continue;
      }
      // In the first series, a folder that a pattern matches enters a wheel only if the entry names that format.
      if (isFirstSeries && target === 'wheel' && !entry.formats) continue;
      for (const inner of itemsBelow(tree, item.path))
        if ((inner.kind !== 'folder' || inner.isLink) && !(knowsBytecode && isBytecode(inner.path)))
          take(inner, true);
    }
  };
  const packages = settings.packages.filter(applies);
  for (const entry of packages.length > 0 ? packages : [usual()]) add(entry, packageItems(tree, entry), true);
  const included = new Set<string>();
  for (const entry of settings.includes.filter(applies)) {
    const items = pathlibGlob(tree, entry.pattern);
    for (const { path } of items) included.add(path);
    add(entry, items, false);
  }
  return { files, included };
}
