/** Heads the files that an sdist gains, so that a rebuild from the sdist knows them as ours. */
export const GENERATED_MARK =
  'Written by pkgsetup for installers that lack it. Edit setup.config, not this file.';

export function isGenerated(bytes: Buffer): boolean {
  return bytes.subarray(0, GENERATED_MARK.length + 2).toString() === `# ${GENERATED_MARK}`;
}
