import { FileSet } from '../../files/file-set.js';
import { leadsOutside, nameOf } from '../../files/paths.js';
import type { SourceTree } from '../../files/source-tree.js';
import { licenseFiles } from '../../files/standard-files.js';
import type { MetadataExtras } from '../../project/core-metadata.js';
import { formatMetadata, metadataFields } from '../../project/core-metadata.js';
import { badValue } from '../../project/origin.js';
import type { Project } from '../../project/project.js';
import { canonicalLicense, spdxHint } from '../../project/spdx.js';
import { formatEntryPoints } from './entry-points.js';
import { requirementFields } from './requirements.js';

function licenseName(path: string): string {
  return leadsOutside(path) ? nameOf(path) : path;
}

/** The text of PKG-INFO or METADATA. */
export function metadataText(
  project: Project,
  tree: SourceTree,
  extras: Omit<MetadataExtras, 'licenseFiles' | 'requirements'>,
): string {
  const fields = metadataFields(project, {
    ...extras,
    licenseFiles: licenseFiles(project, tree).map(licenseName),
    requirements: requirementFields(project),
  });
  return formatMetadata(fields, project.longDescription);
}

/** Stops a build whose License-Expression no index would take. */
export function requireValidLicense({ licenseExpression: text, origins }: Project): void {
  if (text && !canonicalLicense(text))
    throw badValue(
      origins.licenseExpression,
      `'${text}' is not an SPDX licence expression`,
      `${spdxHint(text)} Call any other licence LicenseRef-NAME.`,
    );
}

/** The files that every backend puts in .dist-info. */
export function standardDistInfo(project: Project, tree: SourceTree, metadata: string): FileSet {
  requireValidLicense(project);
  const files = new FileSet().addData('METADATA', metadata);
  const entryPoints = formatEntryPoints(project.entryPoints);
  if (entryPoints) files.addData('entry_points.txt', entryPoints);
  return files.addAll(
    licenseFiles(project, tree).map((path) => tree.entry(path, `licenses/${licenseName(path)}`)),
  );
}
