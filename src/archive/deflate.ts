import { constants, crc32, deflateRaw, type ZlibOptions } from 'node:zlib';
import type { Sink } from '../host/system.js';
import type { ByteStream, MaybeWait } from './writer.js';

/** Other tools take 9 for a tar file, which is twice as slow as 7 for half a percent. */
const GZIP_LEVEL = 7;
/** Shorter deflate blocks follow the change from one kind of file to the next: smaller, and no slower. */
const MEMORY_LEVEL = 6;
/** Fixed, so that the output does not depend on the number of cores. */
const BLOCK_SIZE = 1 << 19;
const WINDOW_SIZE = 1 << 15;
const BLOCKS_IN_FLIGHT = 8;

/** An output buffer with room for the worst case, so that one trip to the thread pool is enough. */
export function outputRoom(size: number): number {
  return size + (size >> 8) + 128;
}

export function deflateInPool(data: Uint8Array, options: ZlibOptions): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    deflateRaw(data, { ...options, chunkSize: outputRoom(data.length) }, (error, result) =>
      error ? reject(error) : resolve(result),
    );
  });
}

/**
 * One raw deflate stream, compressed in parallel blocks. Each block is primed with the end of the
 * block before it and ends on a byte boundary, so the pieces join with almost no loss.
 */
export class BlockDeflater implements ByteStream {
  crc = 0;
  size = 0;
  private block: Buffer = Buffer.allocUnsafe(BLOCK_SIZE);
  private filled = 0;
  private dictionary?: Buffer;
  private readonly pending: { block: Buffer; output: Promise<Buffer> }[] = [];
  /** Blocks that are done with. Reusing them spares a page fault for every 4 kB. */
  private readonly spare: Buffer[] = [];

  constructor(
    private readonly sink: Sink,
    private readonly level: number,
  ) {}

  write(data: Uint8Array): void {
    for (let at = 0; at < data.length; ) {
      const length = Math.min(data.length - at, BLOCK_SIZE - this.filled);
      this.block.set(length === data.length ? data : data.subarray(at, at + length), this.filled);
      at += length;
      this.filled += length;
      if (this.filled === BLOCK_SIZE) this.submit(constants.Z_SYNC_FLUSH);
    }
  }

  room(): MaybeWait {
    return this.pending.length > BLOCKS_IN_FLIGHT ? this.drain(BLOCKS_IN_FLIGHT) : undefined;
  }

  async end(): Promise<void> {
    this.submit(constants.Z_FINISH);
    await this.drain(0);
  }

  private submit(flush: number): void {
    const data = this.block.subarray(0, this.filled);
    this.crc = crc32(data, this.crc);
    this.size += data.length;
    const options = {
      level: this.level,
      memLevel: MEMORY_LEVEL,
      dictionary: this.dictionary,
      finishFlush: flush,
    };
    this.pending.push({ block: this.block, output: deflateInPool(data, options) });
    if (flush === constants.Z_FINISH) return;
    this.dictionary = Buffer.from(data.subarray(-WINDOW_SIZE));
    this.block = this.spare.pop() ?? Buffer.allocUnsafe(BLOCK_SIZE);
    this.filled = 0;
  }

  private async drain(keep: number): Promise<void> {
    for (const { block, output } of this.pending.splice(0, this.pending.length - keep)) {
      this.sink.write(await output);
      this.spare.push(block);
    }
  }
}

/** Deflate, no name, no time, unknown system: nothing of this machine. */
const GZIP_HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff);

export function gzipStream(sink: Sink, level: number = GZIP_LEVEL): ByteStream {
  const deflater = new BlockDeflater(sink, level);
  sink.write(GZIP_HEADER);
  return {
    write: (data) => deflater.write(data),
    room: () => deflater.room(),
    async end() {
      await deflater.end();
      const trailer = Buffer.alloc(8);
      trailer.writeUInt32LE(deflater.crc, 0);
      trailer.writeUInt32LE(deflater.size % 2 ** 32, 4);
      sink.write(trailer);
    },
  };
}
