import { FileSet } from '../../files/file-set.js';
import { leadsOutside, nameOf } from '../../files/paths.js';
import type { SourceTree } from '../../files/source-tree.js';
import { licenseFiles } from '../../files/standard-files.js';
import { formatMetadata, type MetadataExtras, metadataFields } from '../../project/core-metadata.js';
import type { Project } from '../../project/project.js';
import { formatEntryPoints } from './entry-points.js';
import { requirementFields } from './requirements.js';

function licenseName(path: string): string {
  return leadsOutside(path) ? nameOf(path) : path;
}

/** The text of PKG-INFO or METADATA. */
export function metadataText(
  project: Project,
  tree: SourceTree,
  leastVersion: MetadataExtras['leastVersion'],
): string {
  const extras = {
    leastVersion,
    licenseFiles: licenseFiles(project, tree).map(licenseName),
    requirements: requirementFields(project),
  };
  return formatMetadata(metadataFields(project, extras), project.longDescription);
}

function topLevelText(project: Project, lib: FileSet): string {
  const extensions = (project.extModules ?? []).map(({ name }) => project.extPackage ?? name);
  const built = project.setuptools ? [] : lib.paths().filter((path) => /\/|\.(py|so|pyd)$/.test(path));
  const names = [...(project.packages ?? []), ...(project.modules ?? []), ...extensions, ...built];
  return `${[...new Set(names.map((name) => name.replace(/[./].*/s, '')))].sort().join('\n')}\n`;
}

/** The files of .dist-info that are the same in a wheel and in every install. */
export function distInfoFiles(project: Project, tree: SourceTree, lib: FileSet): FileSet {
  const files = new FileSet().addData('METADATA', metadataText(project, tree, '2.1'));
  const entryPoints = formatEntryPoints(project.entryPoints);
  if (entryPoints) files.addData('entry_points.txt', entryPoints);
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
  if (zipSafe) files.addData('zip-safe', '\n');
  for (const path of licenseFiles(project, tree))
    files.add(tree.entry(path, `licenses/${licenseName(path)}`));
  return files;
}
