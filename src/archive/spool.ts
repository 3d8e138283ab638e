import { closeSync, openSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { Content } from '../files/content.js';
import type { Host } from '../host/host.js';
import type { Sink } from '../host/system.js';

const MEMORY_BUDGET = 32 << 20;
const CHUNK_SIZE = 1 << 20;

/** Up to `length` bytes from `position`: fewer only at the end of the file. */
export function readAt(descriptor: number, position: number, length: number): Buffer {
  const buffer = Buffer.allocUnsafe(length);
  let done = 0;
  for (let read = -1; done < length && read !== 0; done += read)
    read = readSync(descriptor, buffer, done, length - done, position + done);
  return done === length ? buffer : buffer.subarray(0, done);
}

/** It has no `source`, since a temporary name must not show in a run's actions. */
class SpooledContent extends Content {
  constructor(
    private readonly descriptor: number,
    private readonly start: number,
    private readonly length: number,
  ) {
    super();
  }

  get size(): number {
    return this.length;
  }

  protected readWhole(): Buffer {
    return readAt(this.descriptor, this.start, this.length);
  }

  protected *readChunks(): Generator<Buffer> {
    for (let at = 0; at < this.length; at += CHUNK_SIZE)
      yield readAt(this.descriptor, this.start + at, Math.min(CHUNK_SIZE, this.length - at));
  }
}

/**
 * Holds unpacked members until the run ends: the first in memory, the rest in one scratch file.
 * So each is unpacked once, and what gets installed is what was checked, even if the archive changes.
 */
export class Spool {
  private room = MEMORY_BUDGET;
  private file?: { sink: Sink; descriptor: number };

  constructor(private readonly host: Host) {}

  /** Takes `data` over; it must not be a view of a much larger buffer. */
  keep(data: Buffer): Content {
    if (data.length <= this.room) {
      this.room -= data.length;
      return Content.of(data);
    }
    const { sink, descriptor } = this.open();
    sink.write(data);
    return new SpooledContent(descriptor, sink.position - data.length, data.length);
  }

  async keepStream(chunks: AsyncIterable<Buffer>): Promise<Content> {
    const { sink, descriptor } = this.open();
    const start = sink.position;
    for await (const chunk of chunks) sink.write(chunk);
    return new SpooledContent(descriptor, start, sink.position - start);
  }

  private open(): { sink: Sink; descriptor: number } {
    if (this.file) return this.file;
    const { folder, system } = this.host.scratch();
    const path = join(folder, 'unpacked');
    const [sink, descriptor] = [system.open(path), openSync(path, 'r')];
    this.host.defer(() => {
      sink.close();
      closeSync(descriptor);
    });
    this.file = { sink, descriptor };
    return this.file;
  }
}

const spools = new WeakMap<Host, Spool>();

/** One for the run, so that many archives share one budget. */
export function spoolOf(host: Host): Spool {
  if (!spools.has(host)) spools.set(host, new Spool(host));
  return spools.get(host) as Spool;
}
