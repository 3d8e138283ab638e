import { join, relative } from 'node:path';
import { below, leadsOutside, toSlashes } from '../../../files/paths.js';
import { realPathOf } from '../../../files/real-path.js';
import { Selection } from '../../../files/selection.js';
import type { SourceTree } from '../../../files/source-tree.js';
import type { Host } from '../../../host/host.js';
import type { Origin } from '../../../project/origin.js';
import type { Reporter } from '../../../project/reporter.js';
import { Repository } from '../../../repo/git.js';
import { archivedPosition } from '../../../repo/position.js';
import { trackedFiles } from '../../../repo/tracked-files.js';

export interface FileSearch {
  host: Host;
  reporter: Reporter;
  tree: SourceTree;
  /** Where the version's repository was looked for. */
  searchFrom?: string;
  origin?: Origin;
}

/** A link counts if what it leads to is tracked too. A link to a folder is followed only out of the project. */
async function throughLinks(links: string[], repository: Repository, tree: SourceTree): Promise<string[]> {
  if (links.length === 0) return [];
  const { exported } = await trackedFiles(repository);
  const tracked = new Set(exported);
  const followed = new Set<string>();
  return links.flatMap((link) => {
    const real = realPathOf(join(tree.root, link));
    const target = toSlashes(relative(repository.top, real));
    if (tree.isFile(link)) return tracked.has(target) ? [link] : [];
    const isElsewhere = leadsOutside(toSlashes(relative(realPathOf(tree.root), real)));
    if (!isElsewhere || followed.has(target)) return [];
    followed.add(target);
    const inside = exported.flatMap((path) => below(target, path) ?? []);
    return inside.map((path) => `${link}/${path}`).filter((path) => tree.isFile(path));
  });
}

async function inRepository({ host, reporter, tree, searchFrom, origin }: FileSearch): Promise<Selection> {
  const selection = new Selection();
  const nearest = Repository.around(host, tree.root);
  const repository = searchFrom && nearest?.top === searchFrom ? Repository.at(host, searchFrom) : nearest;
  if (!repository) return selection;
  const folder = toSlashes(relative(repository.top, realPathOf(tree.root)));
  const listing = trackedFiles(repository, folder);
  const [head] = await Promise.all([repository.head(), listing.catch(() => {})]);
  if ('unreadable' in head) {
    reporter.warn(`the files that git tracks in ${repository.top} may be left out: ${head.unreadable}`);
    return selection;
  }
  // Without a version to give, setuptools-scm sees no repository before the first commit.
  if (!head.commit && !searchFrom) return selection;
  const { exported, ignored } = await listing;
  const own = (paths: string[]): string[] => paths.flatMap((path) => below(folder, path) ?? []);
  const rule = { text: 'tracked by git', origin };
  const links: string[] = [];
  for (const path of own(exported)) {
    const item = tree.item(path);
    if (item?.isLink) links.push(path);
    else if (item?.kind === 'file') selection.include(path, rule);
  }
  for (const path of own(ignored)) selection.exclude(path, { text: 'export-ignore in .gitattributes' });
  return selection.includeAll(await throughLinks(links, repository, tree), rule);
}

/** The files that setuptools-scm adds: those that git tracks, or all of what `git archive` made. */
export async function findFiles(search: FileSearch): Promise<Selection> {
  const { tree, origin } = search;
  const tracked = await inRepository(search);
  if (tracked.paths().length > 0 || tree.isFile('PKG-INFO') || !archivedPosition(tree.root, () => true))
    return tracked;
  return tracked.includeAll(tree.glob('**/*'), { text: 'a file of the git archive', origin });
}
