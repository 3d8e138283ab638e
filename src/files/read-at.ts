import { readSync } from 'node:fs';

/** Up to `length` bytes from `position`: fewer only at the end of the file. */
export function readAt(descriptor: number, position: number, length: number, scratch?: Buffer): Buffer {
  const buffer = scratch && scratch.length >= length ? scratch : Buffer.allocUnsafe(length);
  let done = 0;
  for (let read = -1; done < length && read !== 0; done += read)
    read = readSync(descriptor, buffer, done, length - done, position + done);
  return done === buffer.length ? buffer : buffer.subarray(0, done);
}
