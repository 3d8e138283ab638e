import { once } from 'node:events';
import type { Sink, System } from '../host/system.js';
import type { ByteStream, MaybeWait } from './writer.js';

const BATCH_SIZE = 1 << 18;

/** Joins small writes, since a system call for each tar header would dominate the time. */
function batched(send: (batch: Buffer) => MaybeWait, end: () => Promise<void>): ByteStream {
  let parts: Buffer[] = [];
  let size = 0;
  const flush = (): MaybeWait => {
    const batch = Buffer.concat(parts, size);
    [parts, size] = [[], 0];
    return send(batch);
  };
  return {
    write(data) {
      parts.push(Buffer.from(data));
      size += data.length;
    },
    room: () => (size >= BATCH_SIZE ? flush() : undefined),
    async end() {
      await flush();
      await end();
    },
  };
}

export function plainStream(sink: Sink): ByteStream {
  return batched(
    (batch) => void sink.write(batch),
    async () => {},
  );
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
  return batched(
    (batch) => (input.write(batch) ? undefined : waitForRoom()),
    async () => {
      input.end();
      await done;
    },
  );
}
