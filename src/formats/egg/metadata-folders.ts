import { dirname } from 'node:path';
import type { Run } from '../../engine/command.js';
import type { Content } from '../../files/content.js';
import type { FileSet } from '../../files/file-set.js';
import { displayPath, toSlashes } from '../../files/paths.js';
import { scanText } from '../../files/text.js';
import { writeAction } from '../../host/host.js';
import { isMetadataOf } from '../../output/artifact-metadata.js';
import { PkgsetupError } from '../../project/errors.js';
import { fieldValues, parseMetadata } from '../../project/metadata-reader.js';
import { plural } from '../../project/words.js';
import { eggInfoFiles, eggInfoFolder, withSourceList } from '../../python/metadata/egg-info.js';
import { backendOf } from '../../python/read/backend.js';
import { sdistContents } from '../sdist/contents.js';

/** What a folder of metadata may hold from an earlier run; other files in it are not ours to remove. */
const METADATA_FILE =
  /^(PKG-INFO|METADATA|WHEEL|(not-)?zip-safe|(SOURCES|requires|entry_points|top_level|dependency_links|namespace_packages|eager_resources)\.txt)$/;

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
  { host, project, report, root }: Run,
  folder: string,
  files: FileSet,
): Promise<{ folder: string; files: string[] }> {
  const walk = (path: string): string[] =>
    host
      .list(`${folder}/${path}`)
      .flatMap((name) => (host.read(`${folder}/${path}${name}`) ? path + name : walk(`${path}${name}/`)));
  const contentOf = (path: string): Content | undefined => host.read(`${folder}/${path}`)?.content;
  // The folder's own metadata says whose it is, and which licence files belong to it.
  const earlier = scanText(contentOf('PKG-INFO') ?? contentOf('METADATA')) ?? '';
  const isOwnFolder = isMetadataOf(earlier, project.name);
  const licenses = fieldValues(parseMetadata(earlier).fields, 'License-File').map(
    (path) => `licenses/${path}`,
  );
  const isOurs = (path: string): boolean =>
    isOwnFolder && (METADATA_FILE.test(path) || licenses.includes(path));
  const present = walk('');
  const other = present.find((path) => {
    const [old, wanted] = [contentOf(path), files.get(path)?.content];
    return !isOwnFolder && old && wanted && old.size > 0 && !old.equals(wanted);
  });
  if (other !== undefined) {
    throw new PkgsetupError(
      'foreign-file',
      `it would be overwritten, and its folder is not ${project.name}'s metadata`,
      {
        file: displayPath(root, `${folder}/${other}`),
        hint: 'Move or remove the folder, or choose another place with --egg-base.',
      },
    );
  }
  const stale = present.filter((path) => isOurs(path) && !files.has(path)).map((path) => `${folder}/${path}`);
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
