import { dirname, join, relative, sep } from 'node:path';
import type { Run } from '../engine/command.js';
import type { FileEntry } from '../files/file-set.js';
import { displayPath, isInside } from '../files/paths.js';
import { realPathOf } from '../files/real-path.js';
import { statOf } from '../files/source-tree.js';
import type { Host } from '../host/host.js';
import { setAside } from '../output/set-aside.js';
import { PkgsetupError } from '../project/errors.js';
import { someOf } from '../project/words.js';
import type { LedgerFile } from './ledger-file.js';

/** The files that stand where new ones need a folder, and those in a folder that stands where a file goes. */
export function obstaclesTo(host: Host, paths: readonly string[]): string[] {
  const filesIn = (path: string): string[] =>
    host.read(path) ? [path] : host.list(path).flatMap((name) => filesIn(join(path, name)));
  const folders = new Set<string>();
  for (const path of paths) {
    for (let folder = dirname(path); !folders.has(folder); folder = dirname(folder)) folders.add(folder);
  }
  const isThere = new Set([...folders].filter((folder) => statOf(folder)?.isDirectory()));
  return [
    ...[...folders].filter((folder) => !isThere.has(folder) && host.read(folder)),
    ...paths.filter((path) => isThere.has(dirname(path))).flatMap(filesIn),
  ].sort();
}

/** A folder of the build that has been replaced by a link to the sources makes them look like our files. */
export function sourceLinkFinder(projectRoot: string, buildBase: string): (path: string) => boolean {
  const [root, base] = [projectRoot, buildBase].map(realPathOf) as [string, string];
  const known = new Map<string, boolean>();
  return (path) => {
    const folder = dirname(path);
    if (!known.has(folder)) {
      const real = isInside(buildBase, folder) ? realPathOf(folder) : base;
      known.set(folder, isInside(root, real) && !isInside(base, real));
    }
    return known.get(folder) as boolean;
  };
}

function overwritingError(root: string, base: string, paths: readonly string[]): PkgsetupError {
  const names = someOf(paths.map((path) => displayPath(root, path)));
  const elsewhere = paths.some((path) => isInside(base, path))
    ? ' Otherwise build elsewhere, with --build-base.'
    : '';
  return new PkgsetupError(
    'foreign-file',
    `the build would overwrite what pkgsetup did not write: ${names}`,
    {
      hint: `If it is another tool's old output, remove it.${elsewhere}`,
    },
  );
}

/** `pip install .` has setuptools build in the same folders as we do, and leaves a `bdist.PLATFORM` beside them. */
function isSetuptoolsOutput({ host, root }: Run, base: string, path: string): boolean {
  const [folder = '', ...rest] = relative(base, path).split(sep);
  return (
    !isInside(base, root) &&
    rest.length > 0 &&
    /^(lib|lib\..+|scripts-.+)$/.test(folder) &&
    host.list(base).some((name) => name.startsWith('bdist.'))
  );
}

/**
 * Fails if any of these files exists and is not ours. A built file that was changed since, or that setuptools
 * built, is set aside instead, unless it is one of the `inputs` or lies among the sources.
 */
export async function makeWay(
  run: Run,
  ledger: LedgerFile,
  paths: readonly string[],
  inputs: readonly FileEntry[] = [],
): Promise<void> {
  const { host, root } = run;
  const leadsIntoSources = sourceLinkFinder(root, ledger.base);
  const doubtful = paths
    .flatMap((path) => host.read(path) ?? [])
    .filter((present) => leadsIntoSources(present.path) || ledger.verdictOn(present) !== 'ours');
  const sources = new Set(doubtful.length > 0 ? inputs.map(({ content }) => content.source) : []);
  const leftovers = new Set(doubtful.filter(({ path }) => isSetuptoolsOutput(run, ledger.base, path)));
  const mayMove = (file: FileEntry): boolean => leftovers.has(file) || ledger.maySetAside(file.path);
  const others = doubtful
    .filter((file) => leadsIntoSources(file.path) || sources.has(file.path) || !mayMove(file))
    .map(({ path }) => path);
  if (others.length > 0) throw overwritingError(root, ledger.base, others);
  await setAside(run, [...leftovers], (names, folder) =>
    run.report.note(`  ${names}: left by setuptools, and moved to ${folder}`),
  );
  await setAside(
    run,
    doubtful.filter((file) => !leftovers.has(file)),
  );
}
