import { editSetupCfg, withFrozenKeys } from '../../../config/frozen-metadata.js';
import { FileSet } from '../../../files/file-set.js';
import type { ManifestRule } from '../../../files/manifest-template.js';
import { makeSourcesPortable } from '../../../files/portable-sources.js';
import type { SourceTree } from '../../../files/source-tree.js';
import { listedSources } from '../../../files/standard-files.js';
import type { Project } from '../../../project/project.js';
import type { Reporter } from '../../../project/reporter.js';
import type { SdistContents, SdistRequest } from '../../../runtime/sdist.js';
import { requireValidLicense } from '../../metadata/dist-info.js';
import { eggInfoFiles, eggInfoFolder, withSourceList } from '../../metadata/egg-info.js';
import { finishAsSetuptools, isExcluded, warnOfNeededFiles, warnOfScriptInputs } from './after-manifest.js';
import { distInfoFiles, setuptoolsMetadata } from './dist-info.js';
import { sdistDynamicFields } from './dynamic-fields.js';
import { frozenFiles } from './frozen-files.js';
import { prunedFolders } from './leftovers.js';
import { addCustomarySources, listedLibrary } from './library.js';
import { keysReadOutside, movedFileEntries, moveOutsideFilesIn } from './outside-files.js';
import { withFrozenTag } from './version-tags.js';

/** A project of setuptools also gets what setuptools adds: a setup.cfg and the .egg-info. */
async function additions(
  project: Project,
  tree: SourceTree,
  sources: FileSet,
  rules: readonly ManifestRule[],
  reporter: Reporter,
): Promise<FileSet> {
  requireValidLicense(project);
  const files = await frozenFiles(project, tree, reporter, keysReadOutside(project, tree));
  const metadata = setuptoolsMetadata(project, tree, '2.2', sdistDynamicFields(project, tree, files));
  if (project.setuptools) {
    if (!sources.has('setup.cfg')) files.addData('setup.cfg', '[egg_info]\ntag_build = \ntag_date = 0\n\n');
    const folder = eggInfoFolder(project);
    const distInfo = distInfoFiles(project, tree, new FileSet());
    const info = eggInfoFiles(project, distInfo, project.setuptools.zipSafe)
      .addData('PKG-INFO', metadata)
      .filter(({ path }) => !isExcluded(`${folder}/${path}`, rules));
    const listed = [...sources.paths(), ...files.paths()].filter((path) => path !== 'PKG-INFO');
    files.addAll(
      withSourceList(info, folder, listed, !isExcluded(`${folder}/SOURCES.txt`, rules)).under(folder),
    );
  }
  return files.addData('PKG-INFO', metadata);
}

export async function setuptoolsSdist(
  { project, tree, applyManifest }: SdistRequest,
  reporter: Reporter,
): Promise<SdistContents> {
  let library: string[] = [];
  let rules: readonly ManifestRule[] = [];
  const selection = await applyManifest({
    async defaults() {
      const files = listedLibrary(project, tree);
      library = [...files];
      return addCustomarySources(files, project, tree);
    },
    finish(files, applied) {
      rules = applied;
      if (project.setuptools) finishAsSetuptools(files, project);
      const needed = [...library, ...listedSources(project, tree), ...project.configFiles];
      warnOfNeededFiles(files, needed, rules, reporter);
      moveOutsideFilesIn(files, project, tree);
    },
    prunesOutputFolders: true,
    prunes: project.setuptools && prunedFolders(project),
    isLenient: project.setuptools !== undefined,
    ignoresManifest: project.setuptools?.ignoresManifest,
  });
  warnOfScriptInputs(selection, project, reporter);
  return {
    selection,
    followsManifest: true,
    async files(staged) {
      const files = selection.files(tree).addAll(staged);
      files.addAll(await additions(project, tree, files, rules, reporter));
      // A project of setuptools has its values frozen where setuptools too finds them.
      editSetupCfg(files, (text) =>
        withFrozenKeys(
          withFrozenTag(text, project.versionTag ?? ''),
          project.setuptools ? {} : { ...project.pinned, ...movedFileEntries(project, tree) },
        ),
      );
      makeSourcesPortable(project, tree, files);
      return files;
    },
  };
}
