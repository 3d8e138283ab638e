import type { FileSet } from '../../../files/file-set.js';
import type { SourceTree } from '../../../files/source-tree.js';
import type { MetadataExtras } from '../../../project/core-metadata.js';
import type { Project } from '../../../project/project.js';
import { metadataText, standardDistInfo } from '../../metadata/dist-info.js';

export function setuptoolsMetadata(
  project: Project,
  tree: SourceTree,
  leastVersion: MetadataExtras['leastVersion'],
  dynamic: readonly string[] = [],
): string {
  const { importNames, importNamespaces } = project.setuptools ?? {};
  return metadataText(project, tree, {
    leastVersion,
    importNames: importNames?.length === 0 ? [''] : importNames,
    importNamespaces,
    dynamic,
  });
}

function topLevelText(project: Project, lib: FileSet): string {
  const extensions = (project.extModules ?? []).map(({ name }) => project.extPackage ?? name);
  const built = project.setuptools ? [] : lib.paths().filter((path) => /\/|\.(py|so|pyd)$/.test(path));
  const names = [...(project.packages ?? []), ...(project.modules ?? []), ...extensions, ...built];
  return `${[...new Set(names.map((name) => name.replace(/[./].*/s, '')))].sort().join('\n')}\n`;
}

/** The files of .dist-info that are the same in a wheel and in every install. */
export function distInfoFiles(project: Project, tree: SourceTree, lib: FileSet): FileSet {
  const files = standardDistInfo(project, tree, setuptoolsMetadata(project, tree, '2.1'));
  files.addData('top_level.txt', topLevelText(project, lib));
  const { namespacePackages, eagerResources, dependencyLinks, zipSafe } = project.setuptools ?? {};
  const lists = {
    namespace_packages: namespacePackages,
    eager_resources: eagerResources,
    dependency_links: dependencyLinks,
  };
  for (const [name, lines] of Object.entries(lists))
    if (lines?.length || (lines && name !== 'dependency_links'))
      files.addData(`${name}.txt`, `${lines.join('\n')}\n`);
  return zipSafe ? files.addData('zip-safe', '\n') : files;
}
