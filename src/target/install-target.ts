import { dirname, isAbsolute, join, normalize, parse, resolve, sep } from 'node:path';
import { toSlashes } from '../files/paths.js';
import { realPathOf } from '../files/real-path.js';
import { unrooted } from './layout.js';
import type { Scheme } from './scheme.js';

/** Where a layout path is on this disk, under `--root` if there is one. */
export function diskPath(path: string, root: string | undefined): string {
  // A path that climbs above `/` must not climb out of the root.
  return root === undefined ? normalize(path) : join(root, unrooted(toSlashes(normalize(path))));
}

/** Whether `path` lies below `folder`. Both are absolute and normal, which makes this quick. */
export function isBelow(folder: string, path: string): boolean {
  return path.length > folder.length && path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
}

function isAtOrBelow(folder: string, path: string): boolean {
  return path === folder || isBelow(folder, path);
}

/** A scheme's folders on this disk. */
export class InstallTarget {
  readonly base: string;
  /** The folders that hold modules, and the records of their installs. */
  readonly libraries: string[];
  readonly scripts: string;
  /** The base first. A run locks all of them, and keeps its journal in one. */
  readonly folders: string[];
  readonly linkFolders: string[];
  private readonly verdicts = new Map<string, boolean>();

  constructor(
    readonly scheme: Scheme,
    readonly root: string | undefined,
  ) {
    const locate = (...folders: string[]): string[] => [...new Set(folders.map((path) => this.locate(path)))];
    const { base, purelib, platlib, platbase, scripts, data, headers, linkFolder } = scheme;
    this.base = this.locate(base);
    this.scripts = this.locate(scripts);
    this.libraries = locate(purelib, platlib);
    this.linkFolders = linkFolder ? locate(linkFolder) : [];
    const ownHeaders = isBelow(base, headers) ? [] : [headers];
    this.folders = locate(base, purelib, platlib, platbase, scripts, data, ...ownHeaders);
  }

  locate(layoutPath: string): string {
    // Most paths are normal already, and there are many.
    const isNormal = sep === '/' && this.root === undefined && !/\/\.{0,2}(\/|$)/.test(layoutPath);
    return isNormal ? layoutPath : diskPath(layoutPath, this.root);
  }

  /** Where a path in a record leads, if the record's paths start at `folder`. */
  resolve(folder: string, recorded: string): string {
    return isAbsolute(recorded) ? this.locate(resolve(recorded)) : resolve(folder, recorded);
  }

  /** Whether `path` is among the modules. A link there stands for someone's own sources, and is never followed. */
  isInLibrary(path: string): boolean {
    return this.libraryOf(path) !== undefined;
  }

  /** Whether the files in `folder` are in the scheme's folders, also once links are resolved. */
  holds(folder: string): boolean {
    let verdict = this.verdicts.get(folder);
    if (verdict === undefined) {
      const library = this.libraryOf(folder);
      const real = realPathOf(folder);
      verdict = library
        ? real === join(realPathOf(library), folder.slice(library.length))
        : [...this.folders, ...this.linkFolders].some((own) => isAtOrBelow(realPathOf(own), real));
      verdict &&= this.isUnderRoot(folder);
      this.verdicts.set(folder, verdict);
    }
    return verdict;
  }

  isUnderRoot(folder: string): boolean {
    return this.root === undefined || isAtOrBelow(realPathOf(this.root), realPathOf(folder));
  }

  /** Whether a folder stays even when it is empty: the user named it, or the system provides it. */
  keepsFolder(folder: string): boolean {
    const { kind, base, platbase, purelib, platlib, scripts, data, headers } = this.scheme;
    const lasting = [purelib, platlib, scripts, data, dirname(headers)].filter(
      (own) => kind === 'default' || !(isBelow(base, own) || isBelow(platbase, own)),
    );
    const isTopLevel = dirname(folder) === (this.root ?? parse(folder).root) && !isBelow(this.base, folder);
    return isTopLevel || [base, platbase, ...lasting].some((own) => isAtOrBelow(folder, this.locate(own)));
  }

  private libraryOf(path: string): string | undefined {
    const holdsPath = (folder: string): boolean => isBelow(folder, path);
    return this.libraries.find(holdsPath) ?? this.linkFolders.find(holdsPath);
  }
}
