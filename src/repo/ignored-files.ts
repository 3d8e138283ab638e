import { realPathOf } from '../files/real-path.js';
import type { Host } from '../host/host.js';
import { Repository } from './git.js';

/** More names would risk the limit on a command line. */
const MOST_NAMES = 100;

/**
 * The untracked files that git ignores, by their paths from `folder`, at least those in or among its entries `names`.
 * None if `folder` is in no repository, or is itself ignored, as an sdist that is unpacked in build/ is.
 */
export async function ignoredFiles(
  host: Host,
  folder: string,
  names: readonly string[],
): Promise<Set<string> | { unreadable: string }> {
  const repository = Repository.around(host, folder);
  if (!repository) return new Set();
  if (!host.findProgram('git')) return { unreadable: "'git' was not found" };
  const here = ['-C', realPathOf(folder)];
  const paths = names.length > MOST_NAMES ? [] : names.map((name) => `:(literal)${name}`);
  const [own, listing] = await Promise.all([
    repository.query([...here, 'check-ignore', '.']),
    repository.query([
      ...here,
      'ls-files',
      '-z',
      '--others',
      '--ignored',
      '--exclude-standard',
      '--',
      ...paths,
    ]),
  ]);
  if (own.status === 0) return new Set();
  if (listing.status !== 0) return { unreadable: listing.stderr.trim().split('\n')[0] ?? '' };
  return new Set(listing.stdout.split('\0').filter(Boolean));
}
