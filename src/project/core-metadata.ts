import type { Project } from './project.js';

export type MetadataField = [name: string, value: string];

export interface MetadataExtras {
  /** The least version that the kind of file needs: 2.2 in an sdist. */
  leastVersion: '2.1' | '2.2';
  licenseFiles: readonly string[];
  /** Requires-Dist and Provides-Extra, in their order. */
  requirements?: readonly MetadataField[];
  /** One empty name says that the project has nothing to import. */
  importNames?: readonly string[];
  importNamespaces?: readonly string[];
  /** The fields of an sdist that a wheel built from it may have otherwise. */
  dynamic?: readonly string[];
}

function metadataVersion({ licenseExpression }: Project, extras: MetadataExtras): string {
  if (extras.importNames?.length || extras.importNamespaces?.length) return '2.5';
  return licenseExpression || extras.licenseFiles.length > 0 ? '2.4' : extras.leastVersion;
}

/** The fields of PKG-INFO and METADATA, in the lowest metadata version that carries them. */
export function metadataFields(project: Project, extras: MetadataExtras): MetadataField[] {
  const oneLine = (text?: string): string | undefined => text?.trim().replace(/\s*[\r\n]\s*/g, ' ');
  const fields: [string, string | readonly string[] | undefined][] = [
    ['Metadata-Version', metadataVersion(project, extras)],
    ['Name', project.name],
    ['Version', project.version],
    ['Summary', oneLine(project.description)],
    ['Home-page', project.url],
    ['Download-URL', project.downloadUrl],
    ['Author', project.author],
    ['Author-email', project.authorEmail],
    ['Maintainer', project.maintainer],
    ['Maintainer-email', project.maintainerEmail],
    project.licenseExpression
      ? ['License-Expression', project.licenseExpression]
      : ['License', project.license],
    ['Project-URL', Object.entries(project.projectUrls ?? {}).map(([label, url]) => `${label}, ${url}`)],
    ['Keywords', project.keywords?.join(',')],
    ['Platform', project.platforms],
    ['Classifier', project.classifiers],
    ['Requires', project.requires],
    ['Provides', project.provides],
    ['Obsoletes', project.obsoletes],
    ['Requires-Python', oneLine(project.pythonRequires)],
    ['Description-Content-Type', project.longDescriptionContentType],
    ['License-File', extras.licenseFiles],
    ...(extras.requirements ?? []),
    ['Import-Name', extras.importNames],
    ['Import-Namespace', extras.importNamespaces],
    ['Dynamic', extras.dynamic],
  ];
  return fields.flatMap(([name, values]) =>
    [values ?? []]
      .flat()
      .filter((value) => value || name === 'Import-Name')
      .map((value): MetadataField => [name, value]),
  );
}

/** Further lines of a value are indented, so that no text can start a field of its own. */
export function formatMetadata(fields: readonly MetadataField[], body?: string): string {
  const head = fields
    .map(([name, value]) => `${name}: ${value.replace(/\r\n|[\r\n]/g, '\n        ')}\n`)
    .join('');
  return body ? `${head}\n${body}${body.endsWith('\n') ? '' : '\n'}` : head;
}
