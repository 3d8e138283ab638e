import * as fs from 'node:fs';
import { dirname, resolve } from 'node:path';
import { realPathOf } from '../files/real-path.js';
import { errnoOf, PkgsetupError } from '../project/errors.js';
import { linkStatOf } from './disk-view.js';
import type { System } from './system.js';

const LONGEST_CHAIN = 40;
/** Why a new file can't take the place of the old: the owner can't be given away, or the file is a mount. */
const IRREPLACEABLE = ['EPERM', 'EINVAL', 'EBUSY', 'EXDEV'];

/** Where the symbolic links at `path` lead, even if nothing is there yet. */
export function linkTargetOf(path: string): string {
  let target = path;
  for (let steps = 0; linkStatOf(target)?.isSymbolicLink(); steps++) {
    if (steps === LONGEST_CHAIN)
      throw new PkgsetupError('unwritable', 'it is a link that loops', { file: path, hint: 'Remove it.' });
    target = resolve(realPathOf(dirname(target)), fs.readlinkSync(target));
  }
  return target;
}

function writeInPlace(path: string, bytes: Buffer): void {
  const { size } = fs.statSync(path);
  // Growing comes first, so that a full disk leaves the old text whole.
  try {
    if (bytes.length > size) fs.appendFileSync(path, Buffer.alloc(bytes.length - size, '\n'));
  } catch (error) {
    if (fs.statSync(path).size > size) fs.truncateSync(path, size);
    throw error;
  }
  // Padded, so that a reader never meets the end of the old text after the new.
  fs.writeFileSync(path, Buffer.concat([bytes, Buffer.alloc(Math.max(size - bytes.length, 0), '\n')]), {
    flag: 'r+',
  });
  fs.truncateSync(path, bytes.length);
}

/** Gives a user's file new content, and keeps its owner, mode and hard links. `path` is no symbolic link. */
export async function rewrite(system: System, path: string, bytes: Buffer): Promise<void> {
  const old = linkStatOf(path);
  if (old && !old.isFile()) return fs.writeFileSync(path, bytes);
  if (old && old.nlink > 1) return writeInPlace(path, bytes);
  try {
    await system.replaceFiles([path], ([draft = '']) => {
      fs.writeFileSync(draft, bytes, { mode: old ? 0o600 : 0o644, flag: 'wx' });
      if (!old) return;
      const made = fs.statSync(draft);
      if (made.uid !== old.uid || made.gid !== old.gid) fs.chownSync(draft, old.uid, old.gid);
      fs.chmodSync(draft, old.mode & 0o7777);
    });
  } catch (error) {
    if (!old || !IRREPLACEABLE.includes(errnoOf(error) ?? '')) throw error;
    writeInPlace(path, bytes);
  }
}
