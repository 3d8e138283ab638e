import { type Dirent, readdirSync, realpathSync, type Stats, statSync } from 'node:fs';
import { join } from 'node:path';
import { errnoOf, PkgsetupError } from '../project/errors.js';
import { limitOf } from '../project/limits.js';
import { badValue, type Origin } from '../project/origin.js';
import { Content } from './content.js';
import { type FileEntry, normalMode } from './file-set.js';
import { Glob, type GlobOptions, hasWildcard } from './glob.js';
import { isInside, joinPath, leadsOutside, nameOf, parentOf } from './paths.js';

export interface TreeItem {
  name: string;
  /** Relative to the root, with forward slashes. */
  path: string;
  /** What it is, or for a link, what it leads to. */
  kind: 'file' | 'folder' | 'other';
  isLink: boolean;
}

export interface TreeOptions {
  warn(text: string): void;
  /** Hides what pkgsetup itself wrote, given a folder and everything in it. */
  hideOutput?(folder: string, items: TreeItem[]): TreeItem[];
}

export interface WalkOptions extends GlobOptions {
  /** Keeps the walk out of a folder that only a wildcard leads to. */
  skip?(folder: TreeItem): boolean;
}

function kindOf(entry: Dirent | Stats | undefined): TreeItem['kind'] {
  return entry?.isFile() ? 'file' : entry?.isDirectory() ? 'folder' : 'other';
}

/** What `path` leads to, or undefined if that is nothing. */
export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch (error) {
    if (errnoOf(error) === 'ENOTDIR' || errnoOf(error) === 'ELOOP') return undefined;
    throw error;
  }
}

/** Node turns the bytes of a name that is not UTF-8 into U+FFFD, and then can't find the file. */
function requireReadableName(path: string, absolute: string): void {
  if (!path.includes('\ufffd') || statOf(absolute)) return;
  throw new PkgsetupError('encoding', 'the name is not valid UTF-8, so it cannot be packaged', {
    file: path,
    hint: 'Rename it (convmv converts names), or leave it out.',
  });
}

/** A project's files. Each folder is read at most once, and only when something asks for it. */
export class SourceTree {
  private readonly folders = new Map<string, Map<string, TreeItem>>();
  private readonly linksEntered = new Set<string>();
  private readonly hidden = new Set<string>();
  private readonly entries = new Map<string, FileEntry>();

  constructor(
    readonly root: string,
    private readonly options: TreeOptions,
  ) {}

  /** Drops what was read, after code of the project has run and may have written files. */
  refresh(): void {
    this.folders.clear();
    this.entries.clear();
  }

  /** Hides files, by absolute path, that this run writes. */
  hide(paths: Iterable<string>): void {
    for (const path of paths) this.hidden.add(path);
  }

  list(folder: string): TreeItem[] {
    return [...this.read(folder).values()];
  }

  item(path: string): TreeItem | undefined {
    if (path !== '' && !leadsOutside(path)) return this.read(parentOf(path)).get(nameOf(path));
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
    let entry = this.entries.get(path);
    if (!entry) {
      const source = leadsOutside(path) ? join(this.root, path) : `${this.root}/${path}`;
      requireReadableName(path, source);
      const { size, mode } = statSync(source);
      if (this.item(path)?.isLink && !this.staysInside(source)) {
        this.options.warn(
          `${path} is a link to ${realpathSync(source)}, outside the project; its content is packed`,
        );
      }
      entry = { path, content: Content.file(source, size), mode: normalMode(mode) };
      this.entries.set(path, entry);
    }
    return as === path ? entry : { ...entry, path: as };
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
    const visit = (folder: string, positions: number[]): void => {
      const literals = positions.map((position) => glob.segments[position]?.literal);
      const onlyName = literals.length === 1 ? literals[0] : undefined;
      const items = onlyName ? [this.item(joinPath(folder, onlyName))] : this.read(folder).values();
      for (const item of items) {
        if (!item) continue;
        const next = glob.step(positions, onlyName ?? item.name);
        if (item.kind === 'file' && glob.isMatch(next)) found.push(item.path);
        else if (item.kind === 'other' && glob.isMatch(next)) {
          this.options.warn(
            `${item.path} is ${item.isLink ? 'a broken link' : 'not a regular file'}; left out`,
          );
        } else if (item.kind === 'folder' && next.some((position) => position < glob.segments.length)) {
          const isNamed = literals.includes(item.name) || onlyName !== undefined;
          if ((isNamed || !options.skip?.(item)) && this.canEnter(item, isNamed)) visit(item.path, next);
        }
      }
    };
    visit('', glob.start);
    return found.sort();
  }

  /** Whether a walk may go into a folder: not round a loop, and out of the project only by name. */
  canEnter(folder: TreeItem, isNamed = false): boolean {
    if (!folder.isLink) return true;
    // Links that fan out reach the same folders by exponentially many paths.
    const limit = limitOf('links');
    if (this.linksEntered.add(folder.path).size > limit.value)
      throw limit.exceeded(folder.path, 'the links to folders lead to more places than');
    const target = realpathSync(join(this.root, folder.path));
    for (let above = parentOf(folder.path); ; above = parentOf(above)) {
      if (isInside(target, realpathSync(join(this.root, above)))) {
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

  private staysInside(path: string): boolean {
    return isInside(realpathSync(this.root), realpathSync(path));
  }

  private read(folder: string): Map<string, TreeItem> {
    const known = this.folders.get(folder);
    if (known) return known;
    const absolute = join(this.root, folder);
    const prefix = folder === '' ? '' : `${folder}/`;
    const isFolder = this.isFolder(folder);
    if (isFolder) requireReadableName(folder, absolute);
    const entries = isFolder ? readdirSync(absolute, { withFileTypes: true }) : [];
    const all = entries.map((entry): TreeItem => {
      const isLink = entry.isSymbolicLink();
      const kind = kindOf(isLink ? statOf(join(absolute, entry.name)) : entry);
      return { name: entry.name, path: prefix + entry.name, kind, isLink };
    });
    const items = new Map<string, TreeItem>();
    for (const item of this.options.hideOutput?.(folder, all) ?? all) {
      if (this.hidden.size === 0 || !this.hidden.has(join(absolute, item.name))) items.set(item.name, item);
    }
    this.folders.set(folder, items);
    return items;
  }
}
