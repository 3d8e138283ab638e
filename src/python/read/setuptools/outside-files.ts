import { joinPath, leadsOutside, nameOf } from '../../../files/paths.js';
import type { Selection } from '../../../files/selection.js';
import type { SourceTree } from '../../../files/source-tree.js';
import { licenseFiles } from '../../../files/standard-files.js';
import type { DescriptionKey, Project } from '../../../project/project.js';

function outsideReadme({ readme }: Project): string | undefined {
  return readme && leadsOutside(joinPath(readme)) ? joinPath(readme) : undefined;
}

/** The keys that take their value from a file above the project's folder, where an unpacked sdist has none. */
export function keysReadOutside(project: Project, tree: SourceTree): DescriptionKey[] {
  return [
    ...((project.setuptools?.readOutside ?? []) as DescriptionKey[]),
    ...(outsideReadme(project) ? (['readme'] as const) : []),
    ...(licenseFiles(project, tree).some(leadsOutside) ? (['licenseFiles'] as const) : []),
  ];
}

/** A licence file from above the project lies at the top of the sdist, as it does in a wheel's `licenses`. */
export function licensePathInSdist(source: string): string {
  return leadsOutside(source) ? nameOf(source) : source;
}

function readmePathInSdist(source: string, tree: SourceTree): string {
  return tree.item(nameOf(source)) ? `outer-${nameOf(source)}` : nameOf(source);
}

/** Gives the readme and the licence files from above the project a place in the sdist. */
export function moveOutsideFilesIn(files: Selection, project: Project, tree: SourceTree): void {
  const { origins } = project;
  const readme = outsideReadme(project);
  const licenses = licenseFiles(project, tree).filter(leadsOutside);
  const read = project.setuptools ? project.configFiles.filter(leadsOutside) : [];
  for (const source of [readme ?? [], licenses, read].flat())
    files.exclude(source, { text: 'outside the project; the sdist carries its text' });
  if (readme)
    files.include(readme, { text: 'the readme', origin: origins.readme }, readmePathInSdist(readme, tree));
  for (const source of licenses)
    files.include(
      source,
      { text: 'a licence file', origin: origins.licenseFiles },
      licensePathInSdist(source),
    );
}

/** The entries of setup.cfg that lead a setup.config's keys to those places. */
export function movedFileEntries(project: Project, tree: SourceTree): Project['pinned'] {
  const readme = outsideReadme(project);
  const licenses = licenseFiles(project, tree);
  return {
    ...(readme && { readme: readmePathInSdist(readme, tree) }),
    ...(licenses.some(leadsOutside) && { licenseFiles: licenses.map(licensePathInSdist).join(', ') }),
  };
}
