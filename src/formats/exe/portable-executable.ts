const CONSOLE_SUBSYSTEM = 3;
const [SIGNATURE, DELAYED_IMPORTS] = [4, 13];

function optionalHeader(program: Buffer): number {
  return program.readUInt32LE(0x3c) + 24;
}

/** Where the start and the length of one of the program's tables are noted. */
function directoryEntry(program: Buffer, table: number): number {
  const header = optionalHeader(program);
  return header + (program.readUInt16LE(header) === 0x20b ? 112 : 96) + table * 8;
}

/** Whether a library loads only in a process of this name. A delayed import, as node-gyp makes, takes any name. */
export function isBoundTo(library: Buffer, program: string): boolean {
  return (
    library.includes(`${program}\0`) && library.readUInt32LE(directoryEntry(library, DELAYED_IMPORTS)) === 0
  );
}

/** A changed program with its old signature looks tampered with, and can't be signed again. */
export function withoutSignature(program: Buffer): Buffer {
  const entry = directoryEntry(program, SIGNATURE);
  const [start, length] = [program.readUInt32LE(entry), program.readUInt32LE(entry + 4)];
  if (length === 0) return program;
  return Buffer.from(program.subarray(0, start)).fill(0, entry, entry + 8);
}

/** Makes a shell wait for the program, and share its console with it. */
export function markAsConsoleProgram(program: Buffer): void {
  program.writeUInt16LE(CONSOLE_SUBSYSTEM, optionalHeader(program) + 68);
}
