import type { TomlFile } from '../../config/toml-file.js';

/** Thrown by a native reader that can't be sure to match its backend. The message is the reason for the hand-over. */
export class Unsupported extends Error {}

/** Right, or loud: a key that the reader does not know may change what the backend builds. */
export function requireKnownKeys(toml: TomlFile, path: string, known: readonly string[]): void {
  const unknown = Object.keys(toml.table(path)).find((key) => !known.includes(key));
  if (unknown === undefined) return;
  throw new Unsupported(`pkgsetup does not know ${path ? `${path}.` : ''}${unknown} in ${toml.file}`);
}

/** What `read` gives, or the reason for a hand-over. */
export async function orHandOver<Result>(
  read: () => Promise<Result>,
): Promise<Result | { handOver: string }> {
  try {
    return await read();
  } catch (error) {
    if (!(error instanceof Unsupported)) throw error;
    return { handOver: error.message };
  }
}
