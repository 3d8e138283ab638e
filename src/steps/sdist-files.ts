import { carryPinned } from '../config/carry-pinned.js';
import type { Run } from '../engine/command.js';
import { FileSet } from '../files/file-set.js';
import { makeSourcesPortable } from './portable-sources.js';
import { MANIFEST_OPTIONS, selectSources } from './source-files.js';

export interface SdistSelection {
  paths: string[];
  /** The whole sdist, if a back end made it. */
  foreign?: FileSet;
}

/** The files that the sdist takes, under the options of [sdist]. */
export async function selectSdist(run: Run): Promise<SdistSelection> {
  const foreign = await run.runtime.foreignSdist?.(run.project);
  return {
    foreign,
    paths: foreign?.paths() ?? (await selectSources(run, run.optionsOf(['sdist'], MANIFEST_OPTIONS))),
  };
}

/** All that the sdist holds, without its top folder. */
export async function sdistFiles(run: Run, selection?: SdistSelection): Promise<FileSet> {
  const { project, runtime, staged, tree } = run;
  const { paths, foreign } = selection ?? (await selectSdist(run));
  if (foreign) return new FileSet(foreign).addAll(staged.sdist);
  const files = new FileSet(paths.map((path) => tree.entry(path))).addAll(staged.sdist);
  files.addAll(await runtime.sdistAdditions(project, tree, files));
  carryPinned(project, files);
  makeSourcesPortable(run, files);
  return files;
}
