import { parentOf } from '../files/paths.js';
import type { Repository } from './git.js';

const SUBMODULE_MODE = '160000';

export interface TrackedFiles {
  /** What `git archive` would hold, and the same of each submodule that is checked out. Some may be deleted. */
  exported: string[];
  /** What the attribute `export-ignore` leaves out. */
  ignored: string[];
}

/** The files in the index, by their paths from the top; only those in `folder`, if it is given. */
export async function trackedFiles(repository: Repository, folder = ''): Promise<TrackedFiles> {
  const listing = await repository.output(['ls-files', '-z', '--stage', '--', `:(literal)${folder || '.'}`]);
  const modes = new Map<string, string>();
  for (const record of listing.split('\0'))
    if (record) modes.set(record.slice(record.indexOf('\t') + 1), record.slice(0, 6));
  const ignored = await exportIgnored(repository, modes);
  const isIgnored = (path: string): boolean =>
    path !== '' && (ignored.has(path) || ignored.has(`${path}/`) || isIgnored(parentOf(path)));

  const files: TrackedFiles = { exported: [], ignored: [] };
  const submodules: string[] = [];
  for (const [path, mode] of modes) {
    if (ignored.size > 0 && isIgnored(path)) files.ignored.push(path);
    else (mode === SUBMODULE_MODE ? submodules : files.exported).push(path);
  }
  const inner = await Promise.all(
    submodules.map((path) => {
      const submodule = repository.submodule(path);
      return submodule && trackedFiles(submodule);
    }),
  );
  inner.forEach((each, index) => {
    for (const kind of ['exported', 'ignored'] as const)
      for (const path of each?.[kind] ?? []) files[kind].push(`${submodules[index]}/${path}`);
  });
  return files;
}

/** The files, and the folders with a slash at their end, that have the attribute. */
async function exportIgnored(repository: Repository, modes: Map<string, string>): Promise<Set<string>> {
  const asked = new Set(modes.keys());
  for (const [path, mode] of modes) {
    let folder = mode === SUBMODULE_MODE ? path : parentOf(path);
    for (; folder !== '' && !asked.has(`${folder}/`); folder = parentOf(folder)) asked.add(`${folder}/`);
  }
  if (asked.size === 0) return asked;
  const answer = await repository.output(
    ['check-attr', '-z', '--stdin', 'export-ignore'],
    [...asked].join('\0'),
  );
  const fields = answer.split('\0');
  return new Set(fields.filter((_, index) => index % 3 === 0 && fields[index + 2] === 'set'));
}
