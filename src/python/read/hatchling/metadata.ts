import type { MetadataField } from '../../../project/core-metadata.js';
import type { Project } from '../../../project/project.js';
import { canonicalName, normalVersion } from '../../metadata/names.js';
import { formatRequirement, parseClauses, parseRequirement } from '../../metadata/requirements.js';
import { inOrder, standardFields } from '../native/fields.js';
import { Unsupported } from '../unsupported.js';

const ORDER = [
  ...['Metadata-Version', 'Name', 'Version', 'Import-Name', 'Import-Namespace', 'Summary', 'Project-URL'],
  ...[
    'Author',
    'Author-email',
    'Maintainer',
    'Maintainer-email',
    'License',
    'License-Expression',
    'License-File',
  ],
  ...['Keywords', 'Classifier', 'Requires-Python'],
];

export interface MetadataStyle {
  metadataVersion: string;
  /** The version as the project spells it, where the release keeps that spelling. */
  spelling?: string;
  importNames?: readonly string[];
  importNamespaces?: readonly string[];
}

function normalised(text: string): string {
  const { name, extras, clauses, ...rest } = parseRequirement(text);
  const lower = clauses.map((clause) => clause.toLowerCase());
  return formatRequirement({
    ...rest,
    name: canonicalName(name),
    extras: extras.map(canonicalName),
    clauses: lower,
  }).replaceAll('"', "'");
}

const sortedSet = (texts: Iterable<string>): string[] => [...new Set(texts)].sort();

/** An extra that names the project itself gets the requirements of the extras that it names. */
export function withOwnExtrasExpanded(
  name: string,
  extras: Readonly<Record<string, string[]>>,
): Record<string, string[]> {
  const byName = new Map(Object.entries(extras).map(([extra, list]) => [canonicalName(extra), list]));
  const expand = (extra: string, trail: readonly string[]): string[] => {
    const list = byName.get(extra);
    if (!list || trail.includes(extra))
      throw new Unsupported(
        `the extra '${trail[0]}' ${list ? 'needs itself' : `needs '${extra}', which does not exist`}`,
      );
    return list.flatMap((text) => {
      const [, needed = '', named = ''] = /^\s*([\w.-]+)\s*(?:\[([^\]]*)\])?/.exec(text) ?? [];
      if (canonicalName(needed) !== canonicalName(name)) return [text];
      return (named.match(/[\w.-]+/g) ?? []).flatMap((other) =>
        expand(canonicalName(other), [...trail, extra]),
      );
    });
  };
  return Object.fromEntries(
    Object.keys(extras).map((extra) => [extra, [...new Set(expand(canonicalName(extra), []))]]),
  );
}

function requirements({ installRequires = [], extrasRequire = {} }: Project): MetadataField[] {
  const extras = Object.entries(extrasRequire).map(([extra, list]) => [canonicalName(extra), list] as const);
  return [
    ...sortedSet(installRequires.map(normalised)).map((text): MetadataField => ['Requires-Dist', text]),
    ...extras
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .flatMap(([extra, list]): MetadataField[] => [
        ['Provides-Extra', extra],
        ...sortedSet(list.map(normalised)).map((text): MetadataField => {
          const { marker, url } = parseRequirement(text);
          const [, head = text, condition] =
            (marker && (url ? /^(.*? ); (.*)$/s : /^(.*?); (.*)$/s).exec(text)) || [];
          const start = condition ? `${head}; (${condition}) and` : `${head}${url ? ' ' : ''};`;
          return ['Requires-Dist', `${start} extra == '${extra}'`];
        }),
      ]),
  ];
}

/** Private ones first, then in the order of PyPI's list, where 3.9 comes before 3.10. */
function inListOrder(classifiers: readonly string[] = []): string[] {
  const key = (text: string): string =>
    /^private ::/i.test(text) ? '' : text.replace(/\d+/g, (digits) => digits.padStart(9, '0'));
  return [...new Set(classifiers)].sort((a, b) => (key(a) < key(b) ? -1 : Number(key(a) > key(b))));
}

export function hatchFields(
  project: Project,
  licenseFiles: readonly string[],
  style: MetadataStyle,
): MetadataField[] {
  const { metadataVersion, spelling } = style;
  const marked = (names: readonly string[] = []): string[] =>
    metadataVersion < '2.5'
      ? []
      : sortedSet(names).map((name) => (name[0] === '_' && !name.includes(';') ? `${name}; private` : name));
  const hasLicenseFields = metadataVersion >= '2.4';
  const described: Project = {
    ...project,
    version: spelling && normalVersion(spelling) === project.version ? spelling.trim() : project.version,
    keywords: sortedSet(project.keywords ?? []),
    classifiers: inListOrder(project.classifiers),
    pythonRequires: parseClauses(project.pythonRequires ?? '')
      .sort()
      .join(','),
    license:
      project.license?.replace(/\n$/, '') ?? (hasLicenseFields ? undefined : project.licenseExpression),
    licenseExpression: hasLicenseFields ? project.licenseExpression : undefined,
    longDescriptionContentType: project.longDescription ? project.longDescriptionContentType : undefined,
  };
  const fields = standardFields(described, metadataVersion, {
    licenseFiles: hasLicenseFields ? licenseFiles : [],
    requirements: requirements(project),
    importNames: marked(style.importNames),
    importNamespaces: marked(style.importNamespaces),
  });
  const isContentType = ([name]: MetadataField): boolean => name === 'Description-Content-Type';
  return [
    ...inOrder(
      fields.filter((field) => !isContentType(field)),
      ORDER,
    ),
    ...fields.filter(isContentType),
  ];
}
