import { join, relative } from 'node:path';
import { type DataFile, type KeyPath, readJsonFile } from '../files/data-file.js';
import { Listings, statOf } from '../files/listings.js';
import { joinPath, toSlashes } from '../files/paths.js';
import { asPkgsetupError, describePlace, PkgsetupError, type Place } from '../project/errors.js';
import { isRecord, type JsonObject } from '../project/project.js';
import { type MemberPattern, MemberPatterns, matchesNothing } from './member-patterns.js';

export interface Member {
  /** Absolute. */
  folder: string;
  /** From the workspace's root, with forward slashes. */
  path: string;
  name?: string;
  version?: string;
  packageJson: JsonObject;
  placeOf(path: KeyPath): Place;
}

/** What the patterns lead to. No fault is thrown, since none of them keeps another member from being packed. */
export interface MemberList {
  /** Without the root, unless a pattern names it. */
  members: Member[];
  /** Patterns that match no project. The managers pass over these, and many repositories have one. */
  unmatched: PkgsetupError[];
  /** Members whose package.json can't be read. They are not among `members`. */
  unreadable: PkgsetupError[];
  /** For each member whose name an earlier one has. Both are among `members`. */
  duplicates: PkgsetupError[];
}

function patternsAt({ placeOf }: DataFile, list: unknown, path: KeyPath): MemberPattern[] {
  const wrong = (at: KeyPath): PkgsetupError =>
    new PkgsetupError('config', 'expected a list of folders and patterns', {
      ...placeOf(at),
      hint: 'Write it as ["packages/*"].',
    });
  if (list === undefined || list === null) return [];
  if (!Array.isArray(list)) throw wrong(path);
  return list.map((text: unknown, at) => {
    if (typeof text !== 'string') throw wrong([...path, at]);
    return { text, place: () => placeOf([...path, at]) };
  });
}

function packageJsonPatterns(file: DataFile): MemberPattern[] {
  const field = isRecord(file.data) ? file.data.workspaces : undefined;
  return isRecord(field)
    ? patternsAt(file, field.packages, ['workspaces', 'packages'])
    : patternsAt(file, field, ['workspaces']);
}

function pnpmPatterns(file: DataFile): MemberPattern[] {
  const settings = file.data ?? {};
  if (isRecord(settings)) return patternsAt(file, settings.packages, ['packages']);
  const hint = 'List the members under the key packages.';
  throw new PkgsetupError('config', 'expected keys and their values', { ...file.placeOf([]), line: 1, hint });
}

function hasPackageJson(folder: string): boolean {
  return Boolean(statOf(join(folder, 'package.json'))?.isFile());
}

function sameName(first: Member, second: Member): PkgsetupError {
  const other = describePlace({ ...first.placeOf(['name']), key: undefined });
  return new PkgsetupError('workspace', `two members are named '${second.name}'; the other is at ${other}`, {
    ...second.placeOf(['name']),
    hint: "Rename one, or leave it out of the workspace with a pattern that starts with '!'.",
  });
}

/** The packages that one package.json or pnpm-workspace.yaml gathers. The members are read when first asked for. */
export class Workspace {
  /** Under Yarn 2 and later, the members of a member belong to the workspace too. */
  readonly nests: boolean;
  /** By folder: the versions that this run gives members in place of those in their package.json. */
  readonly versions = new Map<string, string>();
  private readonly patterns: MemberPatterns;
  /** For the files at the root, which every member may ask about. */
  readonly listings: Listings;
  private listed?: MemberList;
  private readonly byName = new Map<string, Member[]>();

  constructor(
    readonly root: string,
    readonly fileName: 'package.json' | 'pnpm-workspace.yaml',
    readonly file: DataFile,
  ) {
    const isPnpm = fileName === 'pnpm-workspace.yaml';
    const manager = isRecord(file.data) ? String(file.data.packageManager) : '';
    this.nests =
      !isPnpm && (/^yarn@(?!1\.)/.test(manager) || statOf(join(root, '.yarnrc.yml')) !== undefined);
    this.listings = new Listings(root);
    this.patterns = new MemberPatterns(root, (isPnpm ? pnpmPatterns : packageJsonPatterns)(file), !isPnpm);
  }

  /** Whether the patterns take in the absolute `folder`. It reads nothing. */
  includes(folder: string): boolean {
    return this.patterns.includes(toSlashes(relative(this.root, folder)));
  }

  /** The members' folders, from the root, and the patterns that match no project. It reads no package.json. */
  expand(): { paths: string[]; unmatched: PkgsetupError[] } {
    const { paths, unmatched } = this.patterns.expand(hasPackageJson);
    return { paths, unmatched: unmatched.map(matchesNothing) };
  }

  list(): MemberList {
    if (this.listed) return this.listed;
    const { paths, unmatched } = this.expand();
    const list: MemberList = {
      members: [],
      unmatched,
      unreadable: [],
      duplicates: [],
    };
    const queue = new Set(paths);
    for (const path of queue) {
      try {
        const member = this.memberAt(path);
        list.members.push(member);
        if (!this.nests || !member.packageJson.workspaces) continue;
        const patterns = packageJsonPatterns({ data: member.packageJson, placeOf: member.placeOf });
        for (const inner of new MemberPatterns(member.folder, patterns).expand(hasPackageJson).paths)
          queue.add(joinPath(path, inner));
      } catch (error) {
        list.unreadable.push(asPkgsetupError(error));
      }
    }
    for (const member of list.members) {
      if (member.name === undefined) continue;
      const namesakes = this.byName.get(member.name);
      if (namesakes?.[0]) list.duplicates.push(sameName(namesakes[0], member));
      if (!namesakes?.push(member)) this.byName.set(member.name, [member]);
    }
    this.listed = list;
    return list;
  }

  /** The one member of this name. Two are an error. */
  named(name: string): Member | undefined {
    this.list();
    const [first, second] = this.byName.get(name) ?? [];
    if (first && second) throw sameName(first, second);
    return first;
  }

  /** The package in the folder at `path`, as its package.json is now. */
  memberAt(path: string): Member {
    const folder = join(this.root, path);
    const file = readJsonFile(join(folder, 'package.json'));
    if (!file || !isRecord(file.data)) {
      throw new PkgsetupError('config', file ? 'expected an object' : 'there is no such file', {
        file: file?.placeOf([]).file ?? join(folder, 'package.json'),
        hint: 'A member of a workspace needs a package.json with its name and version.',
      });
    }
    const { name, version } = file.data;
    return {
      folder,
      path: joinPath(path),
      name: name && typeof name === 'string' ? name : undefined,
      version: this.versions.get(folder) ?? (version && typeof version === 'string' ? version : undefined),
      packageJson: file.data as JsonObject,
      placeOf: file.placeOf,
    };
  }
}
