const CONSOLE_SUBSYSTEM = 3;

function optionalHeader(program: Buffer): number {
  return program.readUInt32LE(0x3c) + 24;
}

/** A changed program with its old signature looks tampered with, and can't be signed again. */
export function withoutSignature(program: Buffer): Buffer {
  const header = optionalHeader(program);
  const entry = header + (program.readUInt16LE(header) === 0x20b ? 144 : 128);
  const [start, length] = [program.readUInt32LE(entry), program.readUInt32LE(entry + 4)];
  if (length === 0) return program;
  return Buffer.from(program.subarray(0, start)).fill(0, entry, entry + 8);
}

/** Makes a shell wait for the program, and share its console with it. */
export function markAsConsoleProgram(program: Buffer): void {
  program.writeUInt16LE(CONSOLE_SUBSYSTEM, optionalHeader(program) + 68);
}
