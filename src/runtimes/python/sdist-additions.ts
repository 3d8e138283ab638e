import { FileSet } from '../../files/file-set.js';
import type { SourceTree } from '../../files/source-tree.js';
import type { Project } from '../../project/project.js';
import type { Reporter } from '../../project/reporter.js';
import { eggInfoFiles, withSourceList } from './egg-info.js';
import { distInfoFiles, metadataText } from './metadata.js';
import { pinnedFiles } from './pinned-files.js';
import { eggInfoFolder } from './recorded-sources.js';

/** A project of setuptools also gets what setuptools adds: a setup.cfg and the .egg-info. */
export async function sdistAdditions(
  project: Project,
  tree: SourceTree,
  sources: FileSet,
  reporter: Reporter,
): Promise<FileSet> {
  const files = await pinnedFiles(project, tree, reporter);
  const metadata = metadataText(project, tree, '2.2');
  if (project.setuptools) {
    if (!sources.has('setup.cfg')) files.addData('setup.cfg', '[egg_info]\ntag_build = \ntag_date = 0\n\n');
    const folder = eggInfoFolder(project);
    const info = eggInfoFiles(project, distInfoFiles(project, tree, new FileSet())).addData(
      'PKG-INFO',
      metadata,
    );
    const listed = [...sources.paths(), ...files.paths()].filter((path) => path !== 'PKG-INFO');
    files.addAll(withSourceList(info, folder, listed).under(folder));
  }
  return files.addData('PKG-INFO', metadata);
}
