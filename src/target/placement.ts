import type { FileEntry } from '../files/file-set.js';
import { statOf } from '../files/source-tree.js';
import type { Host } from '../host/host.js';
import { errnoOf, PkgsetupError } from '../project/errors.js';
import { type Installed, type Inventory, isChanged, type RecordedFile, titleOf } from './installed.js';
import { listTree, NewFolders } from './new-folders.js';

const MOST_CONFLICTS_SHOWN = 20;
/** A dry run compiles nothing, so it could not tell whether these will differ. */
const COMPILED = /\.(so|pyd|node|dylib|dll)$/;

export function hasSameBytes(present: FileEntry, wanted: FileEntry): boolean {
  try {
    return present.link === wanted.link && present.content.equals(wanted.content);
  } catch (error) {
    // In a dry run, a file that the build would make is not there.
    if (errnoOf(error) === 'ENOENT') return false;
    throw error;
  }
}

/** Decides, file by file, whether an install may write there and whether it needs to. */
export class Placement {
  /** Files of the old version that the user had changed, and that the new version replaces. */
  readonly overwritten: string[] = [];
  private readonly conflicts: string[] = [];
  private readonly newFolders = new NewFolders((folder) => this.isUsable(folder));

  /** `removed` is what the install takes away; a file or link that stands where a folder must be joins it. */
  constructor(
    private readonly host: Host,
    private readonly inventory: Inventory,
    private readonly leaving: readonly Installed[],
    private readonly removed: Set<string>,
    private readonly force: boolean,
  ) {}

  /** The file that is at `path` now, if any. */
  occupant(path: string): FileEntry | undefined {
    if (this.newFolders.newFolderAbove(path)) return undefined;
    const present = this.host.read(path);
    const files = present ? [] : listTree(this.host, path).files;
    if (files.every((file) => this.removed.has(file))) return present;
    throw new PkgsetupError(
      'conflict',
      'a folder with other files in it stands where the install has a file',
      {
        file: path,
        hint: 'Move that folder, or choose another place.',
      },
    );
  }

  /** The file on disk if it can stand for `wanted`; else undefined, and `wanted` is to be written. */
  reuse(wanted: FileEntry): FileEntry | undefined {
    if (wanted.isFolder) return this.reuseFolder(wanted);
    const present = this.occupant(wanted.path);
    if (!present) return undefined;
    const isSame = hasSameBytes(present, wanted);
    const hasSameMode =
      present.mode === wanted.mode || wanted.link !== undefined || process.platform === 'win32';
    if (isSame && hasSameMode && !this.force && !COMPILED.test(wanted.path)) return present;
    const claim = this.claimOn(wanted.path);
    if (claim && !isSame && isChanged(claim, present)) this.overwritten.push(wanted.path);
    if (this.force || isSame) return undefined;
    const other = this.inventory.ownerOf(present, this.leaving);
    if (claim && !other?.isIntact) return undefined;
    if (other && this.inventory.store.canShare(present, wanted)) return present;
    this.addConflict(present.path, other?.owner);
    return undefined;
  }

  /** Throws if any file was in the way. */
  confirm(title: string, isRecorded: boolean): void {
    const { conflicts } = this;
    if (conflicts.length === 0) return;
    const more = conflicts.length - MOST_CONFLICTS_SHOWN;
    const lines = [...conflicts.slice(0, MOST_CONFLICTS_SHOWN), ...(more > 0 ? [`and ${more} more`] : [])];
    throw new PkgsetupError(
      'conflict',
      [`${title} would replace files that are not its own:`, ...lines].join('\n  '),
      {
        hint: isRecorded
          ? 'Uninstall their owner or move them away; or add --force to replace them.'
          : "One part installed alone gets no record. Add --force to replace them, or use 'pkgsetup install', which keeps one.",
      },
    );
  }

  /** A folder that is there stays with all that it holds, also under --force. */
  private reuseFolder(wanted: FileEntry): FileEntry | undefined {
    const { path } = wanted;
    if (this.newFolders.newFolderAbove(path) || this.removed.has(path)) return undefined;
    const present = this.host.read(path);
    if (!present) return this.host.kindOf(path) ? wanted : undefined;
    const claim = this.claimOn(path);
    if (!claim && statOf(path)?.isDirectory()) return wanted;
    if (claim && isChanged(claim, present)) this.overwritten.push(path);
    if (!claim && !this.force) this.addConflict(path, this.inventory.ownerOf(present, this.leaving)?.owner);
    this.removed.add(path);
    return undefined;
  }

  private addConflict(path: string, owner: Installed | undefined): void {
    const elsewhere =
      owner && !this.inventory.target.libraries.includes(owner.folder) ? ` in ${owner.folder}` : '';
    this.conflicts.push(
      `${path} (${owner ? `owned by ${titleOf(owner)}${elsewhere}` : 'no record owns it'})`,
    );
  }

  /** The old version's line for a file or link at `path`. */
  private claimOn(path: string): RecordedFile | undefined {
    return this.leaving.map((old) => old.claim(path)).find((file) => file && !file.isFolder);
  }

  private isUsable(folder: string): boolean {
    const { target } = this.inventory;
    const present = this.removed.has(folder) ? undefined : this.host.read(folder);
    if (!present) return this.host.kindOf(folder) === 'folder';
    if (target.isInLibrary(folder)) {
      if (!this.force) this.addConflict(folder, this.inventory.ownerOf(present, [])?.owner);
      this.removed.add(folder);
      return false;
    }
    if (target.root && folder.length > target.root.length && !target.isUnderRoot(folder)) {
      throw new PkgsetupError('conflict', `this link leads out of --root, to ${present.link}`, {
        file: folder,
        hint: 'Make it a folder, or a relative link that stays under the root.',
      });
    }
    return true;
  }
}
