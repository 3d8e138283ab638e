import { dirname } from 'node:path';
import type { Run } from '../engine/command.js';
import { FileSet } from '../files/file-set.js';
import { displayPath, toSlashes } from '../files/paths.js';
import { writeAction } from '../host/host.js';
import { plural } from '../project/words.js';
import { eggInfoFiles, withSourceList } from '../runtimes/python/egg-info.js';
import { distInfoFiles } from '../runtimes/python/metadata.js';
import { eggInfoFolder } from '../runtimes/python/recorded-sources.js';
import { selectSdist } from './sdist-files.js';

/** What a folder of metadata may hold from an earlier run; other files in it are not ours to remove. */
const METADATA_FILE =
  /^(PKG-INFO|METADATA|WHEEL|(not-)?zip-safe|(SOURCES|requires|entry_points|top_level|dependency_links|namespace_packages|eager_resources)\.txt|licenses\/.*)$/;

/** The files of .dist-info, without a build. */
export async function distInfo({ project, runtimes, runtime, tree }: Run): Promise<FileSet> {
  if (project.handover?.reasons.metadata)
    return (await (await runtimes.get('python')).backend(project)).metadata(project);
  return distInfoFiles(
    project,
    tree,
    project.setuptools ? new FileSet() : await runtime.library(project, tree, new FileSet()),
  );
}

/** The files of .egg-info, from those of .dist-info. `folder` is where SOURCES.txt says that they are. */
export async function eggInfo(
  run: Run,
  metadata: FileSet,
  folder = eggInfoFolder(run.project),
): Promise<FileSet> {
  const { paths } = await selectSdist(run);
  const listed = paths.filter((path) => path !== 'PKG-INFO' && !path.startsWith(`${folder}/`));
  return withSourceList(eggInfoFiles(run.project, metadata), folder, listed);
}

/** Makes the absolute `folder` hold `files`, and no metadata of an earlier run. */
export async function writeMetadataFolder(
  { host, report, root }: Run,
  folder: string,
  files: FileSet,
): Promise<{ folder: string; files: string[] }> {
  const walk = (path: string): string[] =>
    host
      .list(`${folder}/${path}`)
      .flatMap((name) => (host.read(`${folder}/${path}${name}`) ? path + name : walk(`${path}${name}/`)));
  const stale = walk('')
    .filter((path) => METADATA_FILE.test(path) && !files.has(path))
    .map((path) => `${folder}/${path}`);
  const entries = [...files.under(toSlashes(folder))];
  const actions = [
    ...entries.map(writeAction),
    ...stale.map((path) => ({ action: 'remove', path }) as const),
  ];
  await host.perform(actions, async (system) => {
    await system.replaceFiles(
      entries.map(({ path }) => path),
      (drafts) => {
        for (const [index, entry] of entries.entries()) system.writeEntry(drafts[index] as string, entry);
      },
    );
    for (const path of stale) {
      system.removeFile(path);
      system.removeEmptyFolders(dirname(path), folder);
    }
  });
  report.note(`  ${displayPath(root, folder)}: ${plural(files.size, 'file')}`);
  return { folder, files: files.paths() };
}
