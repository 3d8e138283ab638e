import * as fs from 'node:fs';
import { hostname, tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { DRAFT_NAME, TEMPORARY_SUFFIX } from '../files/own-output.js';
import { errnoOf } from '../project/errors.js';

const SCRATCH_NAME = /^pkgsetup-(\d+)_([0-9a-f]{8})-\w{6}$/;
/** A process on another machine or in another container can't be asked, so only its silence tells. */
const SILENCE_MS = 24 * 60 * 60 * 1000;

let count = 0;
let knownSpace: string | undefined;

/** Stands for this machine and container: where a process id means what it means to us. */
function processSpace(): string {
  if (knownSpace) return knownSpace;
  const link = '/proc/self/ns/pid';
  let hash = 0;
  for (const byte of Buffer.from(hostname() + (fs.existsSync(link) ? fs.readlinkSync(link) : '')))
    hash = (Math.imul(hash, 31) + byte) >>> 0;
  knownSpace = hash.toString(16).padStart(8, '0');
  return knownSpace;
}

/** Where `path` is written before it is renamed into place. The name says which process it belongs to. */
export function draftOf(path: string): string {
  // A name may have 255 bytes, and a character four.
  const start = [...basename(path)].slice(0, 50).join('');
  return join(dirname(path), `.${start}.${process.pid}-${count++}_${processSpace()}${TEMPORARY_SUFFIX}`);
}

export function scratchPrefix(): string {
  return join(tmpdir(), `pkgsetup-${process.pid}_${processSpace()}-`);
}

function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    return errnoOf(error) !== 'ESRCH';
  }
  // A killed process keeps its id until its parent asks for it.
  const file = `/proc/${pid}/status`;
  return !fs.existsSync(file) || !/^State:\s*Z/m.test(fs.readFileSync(file, 'latin1'));
}

/** Housekeeping: what this user can't list or remove stays, and stops nothing. */
function clear(folder: string, pattern: RegExp, isOfKind: (stats: fs.Stats) => boolean): void {
  const attempt = (work: () => void): void => {
    try {
      work();
    } catch (error) {
      if (!errnoOf(error)) throw error;
    }
  };
  const clearOne = (name: string): void => {
    const [, pid, space = processSpace()] = pattern.exec(name) ?? [];
    if (!pid || Number(pid) >= 2 ** 31) return;
    const stats = fs.lstatSync(join(folder, name));
    const isDead =
      space === processSpace() ? !isRunning(Number(pid)) : stats.mtimeMs < Date.now() - SILENCE_MS;
    if (isDead && isOfKind(stats)) fs.rmSync(join(folder, name), { recursive: true, force: true });
  };
  attempt(() => {
    for (const name of fs.existsSync(folder) ? fs.readdirSync(folder) : []) attempt(() => clearOne(name));
  });
}

/** Removes the drafts in `folder` whose process has died. */
export function clearDeadDrafts(folder: string): void {
  clear(folder, DRAFT_NAME, (stats) => !stats.isDirectory());
}

export function clearDeadScratch(): void {
  clear(tmpdir(), SCRATCH_NAME, (stats) => stats.isDirectory() && stats.uid === (process.getuid?.() ?? 0));
}
