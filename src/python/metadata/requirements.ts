import type { MetadataField } from '../../project/core-metadata.js';
import type { Project } from '../../project/project.js';
import { formatMarker, type Marker, parseMarker } from './markers.js';
import { canonicalName, isValidName } from './names.js';
import { formatSpecifier, parseSpecifiers } from './specifiers.js';

export interface Requirement {
  name: string;
  extras: string[];
  /** Such as `>=1.0`. */
  clauses: string[];
  url?: string;
  marker?: Marker;
}

/** Parses version clauses joined by commas. Throws a SyntaxError that names the bad one. */
export function parseClauses(text: string): string[] {
  return parseSpecifiers(text).map(formatSpecifier);
}

/** Parses a PEP 508 requirement. Throws a SyntaxError that says what is wrong with it. */
export function parseRequirement(source: string): Requirement {
  const [, name = '', extrasText = '', rest = ''] =
    /^\s*([\w.-]*)\s*(?:\[([^\]]*)\])?\s*(.*)$/s.exec(source) ?? [];
  const extras = extrasText
    .split(',')
    .map((extra) => extra.trim())
    .filter(Boolean);
  if (![name, ...extras].every(isValidName)) throw new SyntaxError('it does not start with a valid name');
  const [, url, urlMarker] =
    /^@\s*(\S+?)(?:\s+;(.*)|;\s(.*))?\s*$/s.exec(rest)?.filter((part) => part !== undefined) ?? [];
  if (url) return { name, extras, clauses: [], url, marker: urlMarker ? parseMarker(urlMarker) : undefined };
  const [versions = '', ...marker] = rest.split(';');
  return {
    name,
    extras,
    clauses: parseClauses(versions.trim().replace(/^\((.*)\)$/, '$1')),
    marker: marker.length > 0 ? parseMarker(marker.join(';')) : undefined,
  };
}

export function formatRequirement({ name, extras, clauses, url, marker }: Requirement): string {
  const head = name + (extras.length > 0 ? `[${[...extras].sort().join(',')}]` : '');
  const body = url ? ` @ ${url}${marker ? ' ' : ''}` : [...clauses].sort().join(',');
  return head + body + (marker ? `; ${formatMarker(marker)}` : '');
}

/** A key of `extrasRequire` is an extra, `extra:marker`, or `:marker` alone. */
export function splitExtra(key: string): { extra: string; marker?: Marker } {
  const [extra = '', ...marker] = key.split(':');
  return { extra: extra.trim(), marker: marker.length > 0 ? parseMarker(marker.join(':')) : undefined };
}

/** Requires-Dist and Provides-Extra. */
export function requirementFields(project: Project): MetadataField[] {
  const fields = new Map<string, MetadataField>();
  const add = (...field: MetadataField): unknown => fields.set(field.join(), field);
  const groups = Object.entries(project.extrasRequire ?? {}).map(([key, list]) => ({
    ...splitExtra(key),
    list,
  }));
  const base = { extra: '', marker: undefined, list: project.installRequires ?? [] };
  for (const group of [base, ...groups].sort((a, b) => Number(a.extra !== '') - Number(b.extra !== ''))) {
    const extra = canonicalName(group.extra);
    if (extra) add('Provides-Extra', extra);
    for (const requirement of group.list.map(parseRequirement)) {
      const isExtra = extra && { left: { variable: 'extra' }, operator: '==', right: { text: extra } };
      const parts = [requirement.marker, group.marker, isExtra].filter((part): part is Marker =>
        Boolean(part),
      );
      const marker: Marker | undefined = parts.length > 1 ? { joiner: 'and', parts } : parts[0];
      add('Requires-Dist', formatRequirement({ ...requirement, marker }));
    }
  }
  return [...fields.values()];
}
