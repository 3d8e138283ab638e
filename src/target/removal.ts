import { dirname } from 'node:path';
import type { Host } from '../host/host.js';
import type { InstallTarget } from './install-target.js';
import { type Installed, type Inventory, isChanged, type RecordedFile } from './installed.js';

export interface Removal {
  removed: Set<string>;
  /** Folders to remove if they end up empty, innermost first. */
  emptied: string[];
  /** The data folders among them that were installed empty, and still are. */
  removedFolders: string[];
  /** Kept, because they differ from what was installed. */
  changed: string[];
  /** Kept, because nothing shows that the install put them there. */
  outside: string[];
}

export interface RemovalRequest {
  leaving: readonly Installed[];
  force: boolean;
  /** Whether the new version has this path too. */
  stays?(path: string): boolean;
}

/** A record is only text that anyone may have edited, so each path must also make sense for the target. */
function isPlausible(target: InstallTarget, file: RecordedFile): boolean {
  const folder = dirname(file.path);
  if (!target.holds(folder)) return false;
  const isVerifiable = file.hash !== undefined || file.link !== undefined;
  return isVerifiable || file.isTrusted || target.isInLibrary(file.path) || folder === target.scripts;
}

function withParents(target: InstallTarget, folders: Iterable<string>): string[] {
  const all = new Set<string>();
  for (let folder of folders) {
    for (
      ;
      !all.has(folder) && folder !== dirname(folder) && !target.keepsFolder(folder);
      folder = dirname(folder)
    )
      all.add(folder);
  }
  return [...all].sort().reverse();
}

/** Decides which files of the leaving distributions go. */
export function planRemoval(
  host: Host,
  inventory: Inventory,
  { leaving, force, stays }: RemovalRequest,
): Removal {
  const { target, store } = inventory;
  const removal: Removal = { removed: new Set(), emptied: [], removedFolders: [], changed: [], outside: [] };
  const contents = leaving.map((installed) => installed.contents());
  const folders = new Set(contents.flatMap((content) => content.folders));
  const modules: string[] = [];
  const dataFolders = new Set<string>();
  for (const file of contents.flatMap((content) => content.files)) {
    const { path } = file;
    if (stays?.(path)) continue;
    if (file.isFolder) {
      const isOurs = file.isOutside ? target.isUnderRoot(path) : target.holds(path);
      if (isOurs && host.kindOf(path) === 'folder') dataFolders.add(path);
      continue;
    }
    const present = host.read(path);
    const isVouchedFor = (): boolean =>
      Boolean(file.isOutside && present && (file.hash ?? file.link)) &&
      !target.isInLibrary(path) &&
      target.isUnderRoot(dirname(path));
    const isOnTarget = isPlausible(target, file);
    if (!isOnTarget && !isVouchedFor()) {
      if (present) removal.outside.push(path);
      continue;
    }
    if (present && inventory.ownerOf(present, leaving)?.isIntact) continue;
    folders.add(dirname(path));
    if (isOnTarget) modules.push(path);
    if (present && !force && isChanged(file, present)) removal.changed.push(path);
    else if (present) removal.removed.add(path);
  }
  const byproducts = store.byproducts(modules);
  for (const path of byproducts.files) if (!stays?.(path)) removal.removed.add(path);
  removal.emptied = withParents(target, [...folders, ...dataFolders, ...byproducts.folders]).filter(
    (folder) => !stays?.(folder) && !inventory.needsFolder(folder, leaving),
  );
  removal.removedFolders = removal.emptied.filter(
    (folder) => dataFolders.has(folder) && host.list(folder).length === 0,
  );
  removal.changed = removal.changed.filter((path) => !removal.removed.has(path));
  return removal;
}

/** One warning for each kind of file that stays, naming them all. */
export function keptWarnings({ changed, outside }: Removal, title: string): string[] {
  const warning = (paths: readonly string[], text: string): string[] =>
    paths.length > 0 ? [[`${text}:`, ...paths].join('\n  ')] : [];
  return [
    ...warning(changed, `keeping files of ${title} that were changed after the install`),
    ...warning(outside, `keeping files that the record of ${title} names outside the install`),
  ];
}
