/** Something that only setuptools-scm itself can do. The message names it. */
export class Unmatched extends Error {}

/** What `read` gives, or the reason for a hand-over. */
export async function orHandOver<Result>(
  read: () => Promise<Result>,
): Promise<Result | { handOver: string }> {
  try {
    return await read();
  } catch (error) {
    if (!(error instanceof Unmatched)) throw error;
    return { handOver: `setuptools-scm is needed for ${error.message}` };
  }
}
