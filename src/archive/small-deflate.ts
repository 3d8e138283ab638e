import { constants, createDeflateRaw, deflateRawSync } from 'node:zlib';
import { outputRoom } from './deflate.js';

/** The parts of a zlib stream that Node's own synchronous functions use. They are not documented. */
interface Engine {
  _handle?: {
    writeSync?(
      flush: number,
      input: Buffer,
      from: number,
      length: number,
      output: Buffer,
      to: number,
      room: number,
    ): void;
  };
  /** After a write: the room left in the output, then the input left. */
  _writeState?: Uint32Array;
  reset(): void;
}

const SLAB_SIZE = 1 << 18;

/**
 * Compresses one small file after another with one compressor. `deflateRawSync` sets up a new one for each
 * call, which takes longer than compressing a few kilobytes; it serves where Node's internals differ.
 */
export function smallFileDeflater(level: number): (data: Buffer) => Buffer {
  const engine: Engine = createDeflateRaw({ level });
  let slab = Buffer.alloc(0);
  return (data) => {
    if (!engine._handle?.writeSync || !engine._writeState) return deflateRawSync(data, { level });
    const room = outputRoom(data.length);
    if (slab.length < room) slab = Buffer.allocUnsafeSlow(Math.max(room, SLAB_SIZE));
    engine._handle.writeSync(constants.Z_FINISH, data, 0, data.length, slab, 0, room);
    const output = slab.subarray(0, room - (engine._writeState[0] as number));
    slab = slab.subarray(output.length);
    engine.reset();
    return output;
  };
}
