import { readAt } from '../../files/read-at.js';
import { inflateStart } from '../../output/archive-peek.js';
import type { Recogniser, Subject } from '../../output/artifact-metadata.js';
import { isSameName, LARGEST_HEADER } from '../../output/artifact-metadata.js';

const NSIS_MARK = Buffer.from('\xef\xbe\xad\xdeNullsoftInst', 'latin1');

/** An installer's script follows its stub, deflated, and names the uninstaller after the project. */
function isInstallerOf({ name }: Subject, descriptor: number, size: number): boolean {
  const mark = readAt(descriptor, 0, Math.min(size, 1 << 21)).indexOf(NSIS_MARK);
  if (mark < 0) return false;
  const at = mark + NSIS_MARK.length + 8;
  const length = readAt(descriptor, at, 4).readUInt32LE() & 0x7fffffff;
  const script = inflateStart(readAt(descriptor, at + 4, Math.min(length, size, LARGEST_HEADER)));
  const found = script.toString('utf16le').matchAll(/\\Uninstall-([\w.-]+)\.exe/g);
  return [...found].some(([, id]) => isSameName(name, id));
}

export const recognise: Recogniser = (subject, { start, descriptor, size }) =>
  start.startsWith('MZ') && isInstallerOf(subject, descriptor, size);
