import { constants } from 'node:fs';
import { dirname, sep } from 'node:path';
import { statOf } from '../files/source-tree.js';
import { errnoOf, PkgsetupError } from '../project/errors.js';
import type { Action } from '../project/reporter.js';
import type { DiskView } from './disk-view.js';
import { canAccess } from './which.js';

function refusal(file: string, problem: string): PkgsetupError {
  return new PkgsetupError('unwritable', `cannot write there: ${problem}`, {
    file,
    hint: 'Put that right, or choose another place.',
  });
}

/** Whether this user can make files in `folder`, or make the folder itself. */
export function canWriteIn(folder: string): boolean {
  try {
    const stats = statOf(folder);
    if (stats?.isDirectory()) return canAccess(folder, constants.W_OK | constants.X_OK);
  } catch (error) {
    if (errnoOf(error) !== 'EACCES') throw error;
  }
  return dirname(folder) !== folder && canWriteIn(dirname(folder));
}

/** Fails before anything is changed, and at the same point in a dry run. */
export function checkWritable(disk: DiskView, actions: readonly Action[]): void {
  const removed = new Set(actions.flatMap((action) => (action.action === 'remove' ? [action.path] : [])));
  const nearest = new Map<string, string>();
  const writable = new Set<string>();

  /** The folder itself if it exists, else its nearest parent that does. */
  const existing = (folder: string): string => {
    const parent = dirname(folder);
    let found = parent === folder ? folder : nearest.get(folder);
    if (found !== undefined) return found;
    found = existing(parent);
    const kind = found !== parent || removed.has(folder) ? undefined : disk.kindOf(folder);
    if (kind === 'file') throw refusal(folder, 'it is a file, not a folder');
    if (kind === 'link' && !statOf(folder)?.isDirectory())
      throw refusal(folder, 'it is a link that leads to no folder');
    if (kind) found = folder;
    nearest.set(folder, found);
    return found;
  };

  for (const action of actions) {
    if (action.action !== 'write' && action.action !== 'link' && action.action !== 'remove') continue;
    const parent = dirname(action.path);
    const folder = existing(parent);
    if (!writable.has(folder) && !canWriteIn(folder)) throw refusal(folder, 'permission denied');
    writable.add(folder);
    if (action.action === 'remove' || folder !== parent || disk.kindOf(action.path) !== 'folder') continue;
    if (!removed.has(action.path) && ![...removed].some((path) => path.startsWith(action.path + sep)))
      throw refusal(action.path, 'it is a folder, not a file');
  }
}
