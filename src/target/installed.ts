import type { Content } from '../files/content.js';
import type { FileEntry } from '../files/file-set.js';
import { realPathOf } from '../files/real-path.js';
import { scanText } from '../files/text.js';
import type { Host } from '../host/host.js';
import { isRecord } from '../project/project.js';
import type { InstallTarget } from './install-target.js';

/** One line of an install's record. */
export interface RecordedFile {
  /** On this disk. */
  path: string;
  /** `ALGORITHM=DIGEST` */
  hash?: string;
  link?: string;
  /** The record vouches for this file although it has no hash, or is part of the record itself. */
  isTrusted?: boolean;
  /** pkgsetup put it outside the scheme on purpose. */
  isOutside?: boolean;
  /** A data folder that was installed empty. */
  isFolder?: boolean;
}

export interface Contents {
  files: RecordedFile[];
  /** Folders that may hold no listed file. */
  folders: string[];
  /** False if the installer did not list the files, so that only those of the record itself are known. */
  isComplete: boolean;
}

/** A distribution that some installer has put on a target. */
export interface Installed {
  /** The name as `RecordStore.key` gives it. */
  key: string;
  name: string;
  version: string;
  /** The library folder that it is in. */
  folder: string;
  /** The file or folder that records it. */
  record: string;
  /** Who installed it, and the project folder if it is installed for development. */
  details(): { installer?: string; editable?: string };
  contents(): Contents;
  claim(path: string): RecordedFile | undefined;
  /** The record's files, brought up to date with `entries`. */
  amend(entries: readonly FileEntry[]): FileEntry[];
}

/** One runtime's records. Reading them needs no interpreter. */
export interface RecordStore {
  /** The form in which two names are compared. */
  key(name: string): string;
  /** The library folders that any scheme or interpreter may have made under `base`. */
  librariesUnder(base: string): string[];
  read(library: string, target: InstallTarget): Installed[];
  /** What running the given modules may have left beside them, and the folders that hold it. */
  byproducts(modules: readonly string[]): { files: string[]; folders: string[] };
  /** Whether two distributions can share a file although their copies differ. */
  canShare(present: FileEntry, wanted: FileEntry): boolean;
}

/** The text of a record's file, as the run's earlier steps have left it. */
export function storedText(host: Host, path: string): string | undefined {
  const entry = host.read(path);
  return scanText((entry?.link === undefined ? entry : host.read(realPathOf(path)))?.content);
}

/** Undefined if the file is missing or damaged. */
export function storedJson(host: Host, path: string): Record<string, unknown> | undefined {
  const text = storedText(host, path);
  try {
    const json: unknown = JSON.parse(text ?? '');
    return isRecord(json) ? json : undefined;
  } catch {
    return undefined;
  }
}

/** The texts of a record's list, which may be missing or damaged. */
export function storedList(value: unknown): string[] {
  return Array.isArray(value) ? value.filter((item) => typeof item === 'string') : [];
}

export function hashOf(content: Content): string {
  return `sha256=${content.sha256().toString('base64url')}`;
}

/** Whether the file differs from what was installed. Without a hash, there is no telling, and it does not. */
export function isChanged({ hash, link }: RecordedFile, present: FileEntry): boolean {
  if (link !== undefined) return present.link !== link;
  if (hash === undefined) return false;
  if (present.link !== undefined) return true;
  const [algorithm = '', expected] = hash.split('=');
  const crypto = process.getBuiltinModule('node:crypto');
  if (algorithm !== 'sha256' && !crypto.getHashes().includes(algorithm)) return true;
  const digest =
    algorithm === 'sha256'
      ? present.content.sha256()
      : crypto.createHash(algorithm).update(present.content.bytes()).digest();
  return expected !== digest.toString('base64url') && expected !== digest.toString('hex');
}

export function titleOf({ name, version }: Pick<Installed, 'name' | 'version'>): string {
  return `${name} ${version}`.trim();
}

/** Everything installed on a target, by any runtime. Records are read only when a question needs them. */
export class Inventory {
  private neighbours?: Installed[];

  constructor(
    readonly target: InstallTarget,
    readonly store: RecordStore,
    private readonly allStores: readonly RecordStore[],
  ) {}

  /** The distributions in the scheme's own library folders. */
  list(): Installed[] {
    return this.target.libraries.flatMap((library) => this.store.read(library, this.target));
  }

  /** More than one, if an installer has left an old record behind. */
  find(name: string): Installed[] {
    return this.list().filter((installed) => installed.key === this.store.key(name));
  }

  /** Also those of other runtimes and interpreters, which share the scripts and data folders. */
  everyone(): Installed[] {
    const { target } = this;
    this.neighbours ??= this.allStores.flatMap((store) =>
      [
        ...new Set([...(store === this.store ? target.libraries : []), ...store.librariesUnder(target.base)]),
      ].flatMap((library) => store.read(library, target)),
    );
    return this.neighbours;
  }

  /** Whether a distribution apart from `leaving` has installed `folder` empty. */
  needsFolder(folder: string, leaving: readonly Installed[]): boolean {
    return this.everyone().some(
      (owner) => !leaving.some(({ record }) => record === owner.record) && owner.claim(folder)?.isFolder,
    );
  }

  /** Who, apart from `leaving`, lists the file, and whether it is still as they installed it. */
  ownerOf(
    present: FileEntry,
    leaving: readonly Installed[],
  ): { owner: Installed; isIntact: boolean } | undefined {
    let found: { owner: Installed; isIntact: boolean } | undefined;
    for (const owner of this.everyone()) {
      const claim = leaving.some(({ record }) => record === owner.record)
        ? undefined
        : owner.claim(present.path);
      if (claim) found = { owner, isIntact: !isChanged(claim, present) };
      if (found?.isIntact) break;
    }
    return found;
  }
}
