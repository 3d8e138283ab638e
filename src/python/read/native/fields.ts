import type { MetadataExtras, MetadataField } from '../../../project/core-metadata.js';
import { metadataFields } from '../../../project/core-metadata.js';
import type { Project } from '../../../project/project.js';
import { requirementFields } from '../../metadata/requirements.js';
import { satisfies } from '../../metadata/specifiers.js';

/** `fields` in the order of `names`; those that it does not name come last. */
export function inOrder(fields: readonly MetadataField[], names: readonly string[]): MetadataField[] {
  const place = ([name]: MetadataField): number =>
    names.includes(name) ? names.indexOf(name) : names.length;
  return [...fields].sort((a, b) => place(a) - place(b));
}

/** `py2.py3` if `range` admits both majors of Python, else the one that it admits. */
export function admittedPythons(range: string | undefined): string {
  if (!range) return 'py2.py3';
  // A range changes its answer only at the versions that it names.
  const named = (range.match(/\d+(\.\d+)*/g) ?? []).flatMap((version) => [version, `${version}.0.1`]);
  const tried = [
    ...named,
    ...['2', '3'].flatMap((major) => Array.from({ length: 40 }, (_, minor) => `${major}.${minor}.100`)),
  ];
  const admits = (major: string): boolean =>
    tried.some((version) => version.split('.')[0] === major && satisfies(version, range));
  return ['2', '3'].flatMap((major) => (admits(major) ? `py${major}` : [])).join('.') || 'py3';
}

/** The description's fields, under the Metadata-Version that the backend writes. */
export function standardFields(
  project: Project,
  metadataVersion: string,
  extras: Omit<MetadataExtras, 'leastVersion'>,
): MetadataField[] {
  const fields = metadataFields(project, {
    requirements: requirementFields(project),
    ...extras,
    leastVersion: '2.2',
  });
  return fields.map(([name, value]) => [name, name === 'Metadata-Version' ? metadataVersion : value]);
}
