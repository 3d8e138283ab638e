import { Content } from '../files/content.js';
import type { FileEntry } from '../files/file-set.js';

/*
 * A proof is `SIZE:INODE:CHANGE_TIME:HASH`, and then its marks. No program can set a change time, so a file whose
 * first three parts match need not be read.
 */

/** The file was so new that a later change might have left its change time as it is. */
const RECENT = '?';
/** The file is being replaced, so other content may be ours too. */
const PENDING = '!';
/** A file's change time moves in ticks of up to 10 ms, so a later change in the same tick would not show. */
const TICK_MS = 30;
const HASH_BYTES = 15;

type File = Pick<FileEntry, 'content' | 'link'>;

/** Whether any change after `time` is sure to move this change time. File systems that count whole seconds are not trusted. */
export function isSettledBy(content: Content, time: number): boolean {
  return content.inode > 0 && content.changed % 1000 !== 0 && content.changed < time - TICK_MS;
}

function stampOf({ content }: File): string {
  return `${content.size}:${content.inode.toString(36)}:${Math.floor(content.changed).toString(36)}:`;
}

function hashOf({ content, link }: File): string {
  const hashed = link === undefined ? content : Content.of(`\0link ${link}`);
  return hashed.sha256().toString('base64url', 0, HASH_BYTES);
}

/** `from` has the same bytes as `present`, and may have been hashed as it was copied. */
export function proofOf(present: File, from: File = present): string {
  return stampOf(present) + hashOf(from) + (isSettledBy(present.content, Date.now()) ? '' : RECENT);
}

export function asPending(proof: string): string {
  return isComplete(proof) ? proof + PENDING : proof;
}

/** Whether a file that `proof` does not fit is surely not the one we wrote. */
export function isComplete(proof: string): boolean {
  return proof !== '' && !proof.endsWith(PENDING);
}

export function proves(proof: string, present: File): boolean {
  if (!proof.startsWith(`${present.content.size}:`)) return false;
  if (!proof.includes(RECENT) && proof.startsWith(stampOf(present))) return true;
  return proof.includes(`:${hashOf(present)}`);
}

/** Whether a file that is known to be right needs no new proof. */
export function isUpToDate(proof: string, present: File): boolean {
  return isComplete(proof) && (proof.startsWith(stampOf(present)) || proves(proof, present));
}

/** Whether `present` holds nothing that `whole` lacks: it is a copy, or one that was cut short. */
export function isCopyOf(present: Content, whole: Content): boolean {
  if (present.size >= whole.size) return present.equals(whole);
  const wholeChunks = whole.chunks();
  let rest: Buffer = Buffer.alloc(0);
  try {
    for (const chunk of present.chunks()) {
      while (rest.length < chunk.length) rest = Buffer.concat([rest, wholeChunks.next().value]);
      if (!chunk.equals(rest.subarray(0, chunk.length))) return false;
      rest = rest.subarray(chunk.length);
    }
    return true;
  } finally {
    wholeChunks.return(undefined);
  }
}
