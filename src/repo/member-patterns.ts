import { join } from 'node:path';
import { GLOBSTAR, Minimatch, type ParseReturnFiltered } from 'minimatch';
import { Listings, statOf } from '../files/listings.js';
import { joinPath } from '../files/paths.js';
import { errnoOf, PkgsetupError, type Place } from '../project/errors.js';
import { limitOf } from '../project/limits.js';
import { builtFolders } from './built-folders.js';

const NEVER_MEMBERS = new Set(['node_modules', 'bower_components']);
const MOST_ALTERNATIVES = 4096;
/** Stands for the manifest, so that `a/**` takes in the folder `a` itself, as it does in every manager. */
const MANIFEST = 'manifest';

export interface MemberPattern {
  /** As written. One that starts with `!` excludes. */
  text: string;
  /** Asked only for an error, since finding a line reads the file again. */
  place(): Place;
}

interface Rule {
  pattern: MemberPattern;
  excludes: boolean;
  glob: Minimatch;
}

function ruleOf(pattern: MemberPattern): Rule {
  const path = joinPath(`./${pattern.text.replace(/^!+/, '').replaceAll('\\', '/')}`, MANIFEST);
  const excludes = pattern.text.search(/[^!]|$/) % 2 === 1;
  const options = { nonegate: true, nocomment: true, dot: excludes, braceExpandMax: MOST_ALTERNATIVES + 1 };
  const glob = new Minimatch(path, options);
  if (glob.set.length <= MOST_ALTERNATIVES) return { pattern, excludes, glob };
  throw new PkgsetupError(
    'config',
    `the pattern '${pattern.text}' has over ${MOST_ALTERNATIVES} alternatives`,
    {
      ...pattern.place(),
      hint: 'Use wildcards in place of braces.',
    },
  );
}

/** The patterns that name a workspace's members. Paths are from its root, with forward slashes. */
export class MemberPatterns {
  private readonly rules: Rule[];
  /** The place in `rules` of the last pattern that names each path outright: a long list of them costs no search. */
  private readonly plain = new Map<string, number>();
  private readonly others: number[] = [];
  private readonly listings: Listings;

  /** With `isOrdered`, as in npm, a later pattern brings back what an earlier one excluded. */
  constructor(
    private readonly root: string,
    patterns: readonly MemberPattern[],
    private readonly isOrdered = true,
  ) {
    const limit = limitOf('patterns');
    if (patterns.length > limit.value)
      throw limit.exceeded(patterns[0]?.place().file ?? root, 'the file has more patterns than');
    this.listings = new Listings(root);
    this.rules = patterns.map(ruleOf);
    for (const [at, { glob, excludes }] of this.rules.entries()) {
      if (excludes || glob.hasMagic()) this.others.push(at);
      else for (const parts of glob.set) this.plain.set(parts.join('/'), at);
    }
  }

  includes(path: string): boolean {
    if (path.split('/').some((name) => NEVER_MEMBERS.has(name))) return false;
    const file = joinPath(path, MANIFEST);
    let lastIncluding = this.plain.get(file) ?? -1;
    let lastExcluding = -1;
    for (const at of this.others) {
      const { glob, excludes } = this.rules[at] as Rule;
      if (!glob.match(file)) continue;
      if (excludes) lastExcluding = at;
      else lastIncluding = Math.max(lastIncluding, at);
    }
    return lastIncluding > lastExcluding && (this.isOrdered || lastExcluding < 0);
  }

  /** The included folders that `isProject` accepts, in the order of the patterns; and the patterns that lead to none. */
  expand(isProject: (folder: string) => boolean): { paths: string[]; unmatched: MemberPattern[] } {
    const paths = new Set<string>();
    const unmatched: MemberPattern[] = [];
    const isBuilt = builtFolders(this.root);
    for (const { pattern, glob } of this.rules.filter(({ excludes }) => !excludes)) {
      const isWild = glob.hasMagic();
      const found = glob.set
        .flatMap((parts) => this.foldersAt(parts.slice(0, -1)))
        .filter((path) => isProject(join(this.root, path)))
        .filter((path) => !(isWild && isBuilt(join(this.root, path))));
      if (found.length === 0) unmatched.push(pattern);
      for (const path of found.sort()) if (this.includes(path)) paths.add(path);
    }
    return { paths: [...paths], unmatched };
  }

  private foldersAt(parts: readonly ParseReturnFiltered[]): string[] {
    let folders = new Set(['']);
    for (const part of parts) {
      const next = new Set(part === GLOBSTAR ? folders : []);
      // A set's loop also visits what is added to it, which is how `**` descends. It follows no link.
      for (const folder of part === GLOBSTAR ? next : folders) {
        if (typeof part === 'string') {
          if (statOf(join(this.root, folder, part))?.isDirectory()) next.add(joinPath(folder, part));
          continue;
        }
        for (const { name, path, isLink } of this.subfolders(folder))
          if (part === GLOBSTAR ? !isLink && !name.startsWith('.') : part.test(name)) next.add(path);
      }
      folders = next;
    }
    return [...folders];
  }

  private subfolders(folder: string): ReturnType<Listings['of']> {
    try {
      return this.listings
        .of(folder)
        .filter(({ kind, name }) => kind === 'folder' && !NEVER_MEMBERS.has(name));
    } catch (error) {
      // Such as a database's folder that belongs to a container's user.
      if (errnoOf(error) === 'EACCES') return [];
      throw error;
    }
  }
}

export function matchesNothing(pattern: MemberPattern): PkgsetupError {
  return new PkgsetupError('workspace', `the pattern '${pattern.text}' matches no project`, {
    ...pattern.place(),
    hint: 'Correct the pattern, or remove it.',
  });
}
