import { createHash, hash } from 'node:crypto';
import { closeSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { Content } from '../files/content.js';
import { readAt } from '../files/read-at.js';
import type { Host } from '../host/host.js';
import type { Sink } from '../host/system.js';

export { readAt };

const MEMORY_BUDGET = 32 << 20;
const CHUNK_SIZE = 1 << 20;

/** Hashed as it was unpacked. It has no `source`, since a temporary name must not show in a run's actions. */
class SpooledContent extends Content {
  constructor(
    /** The data itself, or the descriptor of the file that has it at `start`. */
    private readonly holder: Buffer | number,
    private readonly start: number,
    private readonly length: number,
    /** As text, which takes far less memory than a buffer. */
    private readonly hexDigest: string,
  ) {
    super();
  }

  get size(): number {
    return this.length;
  }

  override hashWhenRead(): void {}

  override sha256(): Buffer {
    return Buffer.from(this.hexDigest, 'hex');
  }

  protected readWhole(scratch?: Buffer): Buffer {
    return this.slice(0, this.length, scratch);
  }

  protected *readChunks(): Generator<Buffer> {
    for (let at = 0; at < this.length; at += CHUNK_SIZE)
      yield this.slice(at, Math.min(CHUNK_SIZE, this.length - at));
  }

  private slice(at: number, length: number, scratch?: Buffer): Buffer {
    const { holder } = this;
    return typeof holder === 'number'
      ? readAt(holder, this.start + at, length, scratch)
      : holder.subarray(at, at + length);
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

  /** An archive that will not fit needs the memory for its many entries instead. */
  expect(size: number): void {
    if (size > this.room) this.room = -1;
  }

  /** Takes `data` over; if it is a view, the rest of its buffer should be kept too. */
  keep(data: Buffer): Content {
    const digest = hash('sha256', data);
    this.room -= data.length;
    if (this.room >= 0) return new SpooledContent(data, 0, data.length, digest);
    const { sink, descriptor } = this.open();
    sink.write(data);
    return new SpooledContent(descriptor, sink.position - data.length, data.length, digest);
  }

  async keepStream(chunks: AsyncIterable<Buffer>): Promise<Content> {
    const { sink, descriptor } = this.open();
    const start = sink.position;
    const digest = createHash('sha256');
    for await (const chunk of chunks) {
      digest.update(chunk);
      sink.write(chunk);
    }
    return new SpooledContent(descriptor, start, sink.position - start, digest.digest('hex'));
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
