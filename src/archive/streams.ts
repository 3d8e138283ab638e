import { once } from 'node:events';
import type { Sink, System } from '../host/system.js';
import type { ByteStream, MaybeWait } from './writer.js';

const BATCH_SIZE = 1 << 18;

/** Joins small writes, since a system call for each tar header would dominate the time. */
function batched(stream: ByteStream): ByteStream {
  let parts: Uint8Array[] = [];
  let size = 0;
  const flush = (): MaybeWait => {
    const batch = Buffer.concat(parts, size);
    [parts, size] = [[], 0];
    return stream.write(batch);
  };
  return {
    write(data) {
      parts.push(data);
      size += data.length;
      return size >= BATCH_SIZE ? flush() : undefined;
    },
    async end() {
      await flush();
      await stream.end();
    },
  };
}

export function plainStream(sink: Sink): ByteStream {
  return batched({ write: (data) => void sink.write(data), end: async () => {} });
}

/** These would change the output from one machine to the next. */
const COMPRESSOR_VARIABLES = { XZ_OPT: undefined, XZ_DEFAULTS: undefined, BZIP: undefined, BZIP2: undefined };

export function compressorStream(sink: Sink, system: System, command: readonly string[]): ByteStream {
  const { input, output, finished } = system.filter(command, { env: COMPRESSOR_VARIABLES });
  const copied = (async (): Promise<void> => {
    for await (const chunk of output) sink.write(chunk as Buffer);
  })();
  const done = Promise.all([copied, finished]).then(() => {});
  done.catch(() => input.destroy());
  const waitForRoom = async (): Promise<void> => {
    await Promise.race([once(input, 'drain').catch(() => done), done]);
  };
  return batched({
    write: (data) => (input.write(data) ? undefined : waitForRoom()),
    async end() {
      input.end();
      await done;
    },
  });
}
