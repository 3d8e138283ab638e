import { FileSet } from '../../../files/file-set.js';
import type { MetadataField } from '../../../project/core-metadata.js';
import type { Project } from '../../../project/project.js';
import { inOrder, standardFields } from '../native/fields.js';
import type { Release } from './release.js';

const ORDER = [
  ...[
    'Metadata-Version',
    'Name',
    'Version',
    'Summary',
    'Home-page',
    'License',
    'License-Expression',
    'License-File',
  ],
  ...[
    'Keywords',
    'Author',
    'Author-email',
    'Maintainer',
    'Maintainer-email',
    'Requires-Python',
    'Classifier',
  ],
  ...['Provides-Extra', 'Requires-Dist', 'Project-URL', 'Description-Content-Type'],
];

export function poetryFields(
  project: Project,
  licenseFiles: readonly string[],
  requirements: readonly MetadataField[],
  release: Release,
): MetadataField[] {
  const namesLicenses = release.since('2.2') || project.licenseExpression !== undefined;
  const version = namesLicenses ? '2.4' : release.since('2') ? '2.3' : '2.1';
  // A licence's further lines stand under its first.
  const license = project.license?.replaceAll('\n', '\n ');
  const fields = standardFields({ ...project, description: undefined, license }, version, {
    licenseFiles: release.since('2.2') ? licenseFiles : [],
    requirements,
  });
  return inOrder([...fields, ['Summary', project.description?.replace(/\s*[\r\n]\s*/g, ' ') ?? '']], ORDER);
}

/** entry_points.txt, as poetry-core spells it. */
export function entryPointsFile({ entryPoints = {} }: Project, isWrittenEmpty: boolean): FileSet {
  const sections = Object.keys(entryPoints)
    .sort()
    .map((group) => {
      const lines = Object.entries(entryPoints[group] ?? {}).map(([name, target]) => `${name} = ${target}`);
      return `[${group}]\n${lines
        .sort()
        .map((line) => `${line.replaceAll(' ', '')}\n`)
        .join('')}\n`;
    });
  return sections.length > 0 || isWrittenEmpty
    ? new FileSet().addData('entry_points.txt', sections.join(''))
    : new FileSet();
}
