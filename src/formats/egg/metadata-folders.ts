import { dirname } from 'node:path';
import type { Run } from '../../engine/command.js';
import type { FileSet } from '../../files/file-set.js';
import { displayPath, toSlashes } from '../../files/paths.js';
import { writeAction } from '../../host/host.js';
import { plural } from '../../project/words.js';
import { eggInfoFiles, eggInfoFolder, withSourceList } from '../../python/metadata/egg-info.js';
import { backendOf } from '../../python/read/backend.js';
import { sdistContents } from '../sdist/contents.js';

/** What a folder of metadata may hold from an earlier run; other files in it are not ours to remove. */
const METADATA_FILE =
  /^(PKG-INFO|METADATA|WHEEL|(not-)?zip-safe|(SOURCES|requires|entry_points|top_level|dependency_links|namespace_packages|eager_resources)\.txt|licenses\/.*)$/;

/** The files of .dist-info, without a build. */
export function distInfo({ project, tree }: Run): Promise<FileSet> {
  return backendOf(project).distInfo(project, tree);
}

/** The files of .egg-info, from those of .dist-info. `folder` is where SOURCES.txt says that they are. */
export async function eggInfo(
  run: Run,
  metadata: FileSet,
  folder = eggInfoFolder(run.project),
): Promise<FileSet> {
  const { project } = run;
  const paths = (await sdistContents(run)).selection.paths();
  const listed = paths.filter((path) => path !== 'PKG-INFO' && !path.startsWith(`${folder}/`));
  return withSourceList(
    eggInfoFiles(project, metadata, backendOf(project).isZipSafe?.(project)),
    folder,
    listed,
  );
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
