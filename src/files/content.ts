import { closeSync, openSync, readFileSync, readSync, statSync } from 'node:fs';
import { PkgsetupError } from '../project/errors.js';

const CHUNK_SIZE = 1 << 20;
/** Larger contents are streamed, so memory does not grow with the size of a file. */
const WHOLE_READ_LIMIT = 4 << 20;

/** Room for any content that is not large, or is at most `size`. Only the part that is used takes up memory. */
export function newScratch(size: number = WHOLE_READ_LIMIT): Buffer {
  return Buffer.allocUnsafeSlow(Math.min(size, WHOLE_READ_LIMIT) + 1);
}

let loadedCrypto: typeof import('node:crypto') | undefined;
let comparisonScratch: [Buffer, Buffer] | undefined;

/** Loading node:crypto takes milliseconds that most commands need not pay. */
function crypto(): typeof import('node:crypto') {
  loadedCrypto ??= process.getBuiltinModule('node:crypto');
  return loadedCrypto;
}

/** The bytes of a file, wherever they are: on disk, in memory, or still to be computed. */
export abstract class Content {
  /** The file on disk that holds the bytes, if there is one. */
  readonly source: string | undefined;
  /** For a file that was looked at: its inode, and its change time in milliseconds. Otherwise 0. */
  inode = 0;
  changed = 0;
  /** In base64: a buffer for each of many files would weigh more. */
  private digest?: string;
  private digestWanted = false;

  protected constructor(source?: string) {
    this.source = source;
  }

  /** The file need not exist yet: a dry run plans with compiler output that is never made. */
  static file(source: string, size?: number, stats?: { ino: number; ctimeMs: number }): Content {
    const content = new FileContent(source, size);
    content.inode = stats?.ino ?? 0;
    content.changed = stats?.ctimeMs ?? 0;
    return content;
  }

  static of(data: string | Uint8Array): Content {
    const bytes =
      typeof data === 'string' ? Buffer.from(data) : Buffer.from(data.buffer, data.byteOffset, data.length);
    return new ComputedContent(() => bytes);
  }

  /** Computed once, when first read: for a record of the files that are written before it. */
  static lazy(compute: () => string | Buffer, source?: string): Content {
    return new ComputedContent(compute, source);
  }

  abstract get size(): number;
  protected abstract readWhole(scratch?: Buffer): Buffer;
  protected abstract readChunks(): Iterable<Buffer>;

  get isLarge(): boolean {
    return this.size > WHOLE_READ_LIMIT;
  }

  /** With `scratch`, the result may lie in it: fresh memory for each of many files costs more than reading them. */
  bytes(scratch?: Buffer): Buffer {
    const bytes = this.readWhole(scratch);
    if (this.digestWanted) this.digest ??= crypto().hash('sha256', bytes, 'base64');
    return bytes;
  }

  *chunks(): Generator<Buffer> {
    if (!this.isLarge) {
      yield this.bytes();
      return;
    }
    const hash = this.digestWanted && !this.digest ? crypto().createHash('sha256') : undefined;
    for (const chunk of this.readChunks()) {
      hash?.update(chunk);
      yield chunk;
    }
    if (hash) this.digest = hash.digest('base64');
  }

  /** Makes the next read compute the hash as well, so that `sha256` needs no read of its own. */
  hashWhenRead(): void {
    this.digestWanted = true;
  }

  sha256(): Buffer {
    this.hashWhenRead();
    if (!this.digest) for (const _ of this.chunks());
    return Buffer.from(this.digest as string, 'base64');
  }

  equals(other: Content): boolean {
    if (this.size !== other.size) return false;
    if (this.isLarge) return this.sha256().equals(other.sha256());
    comparisonScratch ??= [newScratch(), newScratch()];
    return this.bytes(comparisonScratch[0]).equals(other.bytes(comparisonScratch[1]));
  }
}

class ComputedContent extends Content {
  private value?: Buffer;

  constructor(
    private readonly compute: () => string | Buffer,
    source?: string,
  ) {
    super(source);
  }

  get size(): number {
    return this.readWhole().length;
  }

  protected readWhole(): Buffer {
    if (!this.value) {
      const computed = this.compute();
      this.value = typeof computed === 'string' ? Buffer.from(computed) : computed;
    }
    return this.value;
  }

  protected *readChunks(): Generator<Buffer> {
    const bytes = this.readWhole();
    for (let at = 0; at < bytes.length; at += CHUNK_SIZE) yield bytes.subarray(at, at + CHUNK_SIZE);
  }
}

class FileContent extends Content {
  constructor(
    private readonly path: string,
    private knownSize?: number,
  ) {
    super(path);
  }

  get size(): number {
    this.knownSize ??= statSync(this.path).size;
    return this.knownSize;
  }

  protected readWhole(scratch?: Buffer): Buffer {
    if (this.isLarge) return readFileSync(this.path);
    // One byte more than expected shows a file that has grown, without another stat.
    const buffer = scratch && scratch.length > this.size ? scratch : Buffer.allocUnsafe(this.size + 1);
    const descriptor = openSync(this.path, 'r');
    try {
      let length = 0;
      for (let read = -1; read !== 0 && (length < this.size || read < 0); length += read) {
        read = readSync(descriptor, buffer, length, buffer.length - length, null);
      }
      this.expectSize(length);
      return buffer.subarray(0, length);
    } finally {
      closeSync(descriptor);
    }
  }

  protected *readChunks(): Generator<Buffer> {
    const descriptor = openSync(this.path, 'r');
    try {
      let total = 0;
      while (total <= this.size) {
        const chunk = Buffer.allocUnsafe(CHUNK_SIZE);
        const length = readSync(descriptor, chunk, 0, CHUNK_SIZE, null);
        if (length === 0) break;
        total += length;
        yield chunk.subarray(0, length);
      }
      this.expectSize(total);
    } finally {
      closeSync(descriptor);
    }
  }

  private expectSize(length: number): void {
    if (length === this.size) return;
    throw new PkgsetupError('file-changed', 'the file changed while it was being packaged', {
      file: this.path,
      hint: 'Run the command again once nothing writes to it.',
    });
  }
}
