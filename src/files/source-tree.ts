import { realpathSync } from 'node:fs';
import { join, sep } from 'node:path';
import { limitOf } from '../project/limits.js';
import { badValue, type Origin } from '../project/origin.js';
import type { FileEntry } from './file-set.js';
import { Glob, type GlobOptions, hasWildcard } from './glob.js';
import { fileEntry, kindOf, Listings, statOf, type TreeItem } from './listings.js';
import { isInside, joinPath, leadsOutside, nameOf, parentOf } from './paths.js';

export { statOf, type TreeItem };

export interface TreeOptions {
  warn(text: string): void;
  /** What may have been read already. */
  listings?: Listings;
  /** Hides what pkgsetup itself wrote, given a folder and everything in it. */
  hideOutput?(folder: string, items: TreeItem[]): TreeItem[];
}

export interface WalkOptions extends GlobOptions {
  /** Keeps the walk out of a folder that only a wildcard leads to. */
  skip?(folder: TreeItem): boolean;
}

/** A project's files. Each folder is read at most once, and only when something asks for it. */
export class SourceTree {
  private readonly listings: Listings;
  private readonly folders = new Map<string, readonly TreeItem[]>();
  private readonly items = new Map<string, TreeItem>();
  private readonly linksEntered = new Set<string>();
  private readonly hidden = new Set<string>();
  private readonly supposed = new Map<string, TreeItem>();
  private readonly realPaths = new Map<string, string>();
  private readonly realFolders = new Map<string, string>();
  private repeated = 0;

  constructor(
    readonly root: string,
    private readonly options: TreeOptions,
  ) {
    this.listings = options.listings ?? new Listings(root);
  }

  /** Drops what was read, after code of the project has run and may have written files. */
  refresh(): void {
    this.listings.clear();
    this.folders.clear();
    this.items.clear();
    this.realPaths.clear();
    this.realFolders.clear();
    this.repeated = 0;
  }

  /** The files of one folder as a tree of their own. What this tree hides stays hidden. */
  subtree(folder: string): SourceTree {
    const shownIn = (inner: string, items: TreeItem[]): TreeItem[] => {
      const shown = new Set(this.list(joinPath(folder, inner)).map(({ name }) => name));
      return items.filter(({ name }) => shown.has(name));
    };
    const hideOutput = leadsOutside(folder) ? undefined : shownIn;
    return new SourceTree(join(this.root, folder), { warn: this.options.warn, hideOutput });
  }

  /** Hides files, by absolute path, that this run writes. */
  hide(paths: Iterable<string>): void {
    for (const path of paths) this.hidden.add(path);
  }

  /** Shows generated files as if they had been written, in place of any at their paths. Their folders must exist. */
  suppose(entries: Iterable<FileEntry>): void {
    for (const entry of entries) {
      const { path } = entry;
      this.supposed.set(path, { name: nameOf(path), path, kind: 'file', isLink: false, entry });
      this.folders.delete(parentOf(path));
      this.items.delete(path);
    }
  }

  list(folder: string): readonly TreeItem[] {
    let items = this.folders.get(folder);
    if (items) return items;
    const all = this.isFolder(folder) ? this.read(folder) : [];
    items = this.options.hideOutput?.(folder, all) ?? all;
    if (this.hidden.size > 0) {
      const prefix = join(this.root, folder) + sep;
      items = items.filter(({ name }) => !this.hidden.has(prefix + name));
    }
    for (const item of this.supposed.values())
      if (parentOf(item.path) === folder) items = [...items.filter(({ path }) => path !== item.path), item];
    this.folders.set(folder, items);
    for (const item of items) this.items.set(item.path, item);
    return items;
  }

  item(path: string): TreeItem | undefined {
    const known = this.items.get(path);
    if (known) return known;
    if (path !== '' && !leadsOutside(path)) {
      this.list(parentOf(path));
      return this.items.get(path);
    }
    const stats = statOf(join(this.root, path));
    return stats && { name: nameOf(path), path, kind: kindOf(stats), isLink: false };
  }

  isFile(path: string): boolean {
    return this.item(path)?.kind === 'file';
  }

  isFolder(path: string): boolean {
    return this.item(path)?.kind === 'folder';
  }

  /** The file at `path`, as an entry named `as`. */
  entry(path: string, as: string = path): FileEntry {
    const item = this.item(path);
    let entry = item?.entry;
    if (!entry) {
      const source = leadsOutside(path) ? join(this.root, path) : `${this.root}/${path}`;
      entry = fileEntry(path, source);
      if (item?.isLink && !this.staysInside(realpathSync(source))) {
        this.options.warn(
          `${path} is a link to ${realpathSync(source)}, outside the project; its content is packed`,
        );
      }
      if (item) item.entry = entry;
    }
    return as === path ? entry : { path: as, content: entry.content, mode: entry.mode };
  }

  /** The files that a config key lists by name or pattern. A name that is not there is an error. */
  listed(patterns: readonly string[], origin: Origin | undefined): string[] {
    return patterns.flatMap((pattern) => {
      const path = joinPath(pattern);
      if (this.isFile(path)) return [path];
      if (!hasWildcard(path)) {
        throw this.isFolder(path)
          ? badValue(origin, `'${pattern}' is a folder, not a file`, `List its files, as in '${path}/*'.`)
          : badValue(origin, `the file '${pattern}' does not exist`, 'Correct the name, or remove it.');
      }
      const found = this.glob(path, { dot: false });
      if (found.length === 0)
        this.options.warn(`${origin?.key ?? 'a pattern'}: no file matches '${pattern}'`);
      return found;
    });
  }

  /** The files that match `pattern`, sorted. */
  glob(pattern: string, options: WalkOptions = {}): string[] {
    const glob = new Glob(joinPath(pattern), options);
    const found: string[] = [];
    const take = (item: TreeItem): void => {
      if (this.isPackable(item)) found.push(item.path);
    };
    const takeAll = (folder: string): void => {
      for (const item of this.list(folder)) {
        if (item.kind !== 'folder') take(item);
        else if (!options.skip?.(item) && this.canEnter(item)) takeAll(item.path);
      }
    };
    const visit = (folder: string, positions: number[]): void => {
      if (glob.matchesAllBelow(positions)) {
        takeAll(folder);
        return;
      }
      const literals = positions.map((position) => glob.segments[position]?.literal);
      const onlyName = literals.length === 1 ? literals[0] : undefined;
      const inFolder = (name: string): string =>
        name === '..' || folder === '' ? joinPath(folder, name) : `${folder}/${name}`;
      for (const item of onlyName ? [this.item(inFolder(onlyName))] : this.list(folder)) {
        if (!item) continue;
        const next = glob.step(positions, onlyName ?? item.name);
        if (item.kind !== 'folder') {
          if (glob.isMatch(next)) take(item);
        } else if (next.some((position) => position < glob.segments.length)) {
          const isNamed = literals.includes(item.name) || onlyName !== undefined;
          if ((isNamed || !options.skip?.(item)) && this.canEnter(item, isNamed)) visit(item.path, next);
        }
      }
    };
    visit('', glob.start);
    return found.sort();
  }

  /** Whether something that is no folder is a file. If it is not, the user hears that it is left out. */
  isPackable({ kind, path, isLink }: TreeItem): boolean {
    if (kind !== 'file')
      this.options.warn(`${path} is ${isLink ? 'a broken link' : 'not a regular file'}; left out`);
    return kind === 'file';
  }

  /** Whether a walk may go into a folder: not round a loop, and out of the project only by name. */
  canEnter(folder: TreeItem, isNamed = false): boolean {
    if (!folder.isLink) return true;
    // Links that fan out reach the same folders by exponentially many paths.
    const limit = limitOf('links');
    if (this.linksEntered.add(folder.path).size > limit.value)
      throw limit.exceeded(folder.path, 'the links to folders lead to more places than');
    const target = this.realPath(folder.path);
    for (let above = parentOf(folder.path); ; above = parentOf(above)) {
      const real = this.realPath(above);
      if (real.startsWith(target) && isInside(target, real)) {
        this.options.warn(`${folder.path} is a link that loops back to ${target}; not followed`);
        return false;
      }
      if (above === '') break;
    }
    if (this.staysInside(target)) return true;
    const outcome = isNamed ? 'its content is packed' : 'not followed';
    this.options.warn(`${folder.path} is a link to ${target}, outside the project; ${outcome}`);
    return isNamed;
  }

  /** A folder that links reach by several paths is read once. Few links can multiply a large one, so repeats count. */
  private read(folder: string): TreeItem[] {
    if (this.linksEntered.size === 0) return this.listings.of(folder);
    const real = this.realPath(folder);
    const first = this.realFolders.get(real) ?? folder;
    this.realFolders.set(real, first);
    const items = this.listings.of(first);
    if (first === folder) return items;
    this.repeated += items.length;
    const limit = limitOf('entries');
    if (this.repeated > limit.value)
      throw limit.exceeded(folder, 'the links to folders repeat more files than');
    const prefix = folder === '' ? '' : `${folder}/`;
    return items.map((item) => ({ ...item, path: prefix + item.name, entry: undefined }));
  }

  /** From the parent's, so that a path through many links costs one step. */
  private realPath(path: string): string {
    let real = this.realPaths.get(path);
    if (real === undefined) {
      const item = this.items.get(path);
      const place = item ? join(this.realPath(parentOf(path)), item.name) : join(this.root, path);
      real = item && !item.isLink ? place : (this.realPaths.get(place) ?? realpathSync(place));
      // Many paths can lead to one link, so its place is remembered too.
      this.realPaths.set(path, real).set(place, real);
    }
    return real;
  }

  private staysInside(realPath: string): boolean {
    return isInside(this.realPath(''), realPath);
  }
}
