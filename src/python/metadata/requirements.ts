import type { MetadataField } from '../../project/core-metadata.js';
import type { Project } from '../../project/project.js';
import { formatMarker, type Marker, parseMarker } from './markers.js';
import { canonicalExtra } from './names.js';
import { formatSpecifier, formatSpecifiers, parseSpecifiers } from './specifiers.js';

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

/** Installers take an underscore at the end too, which no project's own name may have. */
const NAME = /^[a-z0-9](?:[\w.-]*\w)?$/i;

/** The name, the extras, and the rest. */
const PARTS = /^\s*([\w.-]*)\s*(?:\[([^\]]*)\])?\s*(.*)$/s;

/** Slips in the rest whose meaning is plain, but which installers refuse. */
const SLIPS: readonly [pattern: RegExp, problem: string][] = [
  [/^\(?\s*,|^[^@;][^;]*,\s*,/, 'it has a comma too many'],
  [/^(?!@)(?:\(|[^;]*,)?\s*(?:(?!===)[<>=!~]+\s+=|={4,}\s+[^\s,;)])/, 'it has a space inside an operator'],
  [/^@\s*\S+;\s+[^\s;]/, "its URL needs a space before the ';'"],
  [/^@\s*\S+\s+;$/, "it has no marker after the ';'"],
  [
    /^(?:@\s*\S+\s+|[^@;][^;]*)?;.*\b(?:(?:python|implementation|dependency)\.|platform\.(?:release|system))/,
    "its marker has '.' for '_'",
  ],
];

/** Parses a PEP 508 requirement, and forgives SLIPS. Throws a SyntaxError that says what else is wrong with it. */
export function parseRequirement(source: string): Requirement {
  const [, name = '', extrasText = '', rest = ''] = PARTS.exec(source) ?? [];
  const extras = extrasText
    .split(',')
    .map((extra) => extra.trim())
    .filter(Boolean);
  if (![name, ...extras].every((word) => NAME.test(word)))
    throw new SyntaxError('it does not start with a valid name');
  const [, url, urlMarker] =
    /^@\s*(\S+)(?:\s+;(.*))?\s*$/s.exec(rest) ?? /^@\s*(\S+);\s(.*)$/s.exec(rest) ?? [];
  if (url) return { name, extras, clauses: [], url, marker: urlMarker ? parseMarker(urlMarker) : undefined };
  const [versions = '', ...marker] = rest.split(';');
  return {
    name,
    extras,
    clauses: parseClauses(
      versions
        .trim()
        .replace(/^\((.*)\)$/, '$1')
        .replace(/(?<=(?:^|,)\s*[<>=!~]+)\s+/g, ''),
    ),
    marker: marker.length > 0 ? parseMarker(marker.join(';')) : undefined,
  };
}

/** For a requirement that stays as it is written, so that installers will have to read it. */
export function parseStrictRequirement(source: string): Requirement {
  const requirement = parseRequirement(source);
  const [, , extras = '', rest = ''] = PARTS.exec(source) ?? [];
  const [, problem] =
    SLIPS.find(([pattern]) => pattern.test(rest.replace(/(?<=;.*)("[^"]*"|'[^']*')/g, '""'))) ?? [];
  if (problem) throw new SyntaxError(problem);
  if (/(^|,)\s*,|,\s*$/.test(extras)) throw new SyntaxError('its extras have a comma too many');
  if (/[^\S \t]/.test(source)) throw new SyntaxError('it has white space that is neither a space nor a tab');
  return requirement;
}

export function formatRequirement({ name, extras, clauses, url, marker }: Requirement): string {
  const head = name + (extras.length > 0 ? `[${[...new Set(extras)].sort().join(',')}]` : '');
  const body = url ? ` @ ${url}${marker ? ' ' : ''}` : formatSpecifiers(clauses);
  return head + body + (marker ? `; ${formatMarker(marker)}` : '');
}

/** A key of `extrasRequire` is an extra, `extra:marker`, or `:marker` alone. */
export function splitExtra(key: string): { extra: string; marker?: Marker } {
  const [extra = '', ...marker] = key.split(':');
  if (extra.trim() && !canonicalExtra(extra)) throw new SyntaxError('its name has no ASCII letter or digit');
  const condition = marker.join(':');
  return { extra: extra.trim(), marker: condition.trim() ? parseMarker(condition) : undefined };
}

/** Requires-Dist and Provides-Extra. Backends differ in which end of a marker they give the extra. */
export function requirementFields(project: Project, extraPlace: 'first' | 'last' = 'last'): MetadataField[] {
  const fields = new Map<string, MetadataField>();
  const add = (...field: MetadataField): unknown => fields.set(field.join(), field);
  const groups = Object.entries(project.extrasRequire ?? {}).map(([key, list]) => ({
    ...splitExtra(key),
    list,
  }));
  const base = { extra: '', marker: undefined, list: project.installRequires ?? [] };
  for (const group of [base, ...groups].sort((a, b) => Number(a.extra !== '') - Number(b.extra !== ''))) {
    const extra = canonicalExtra(group.extra);
    if (extra) add('Provides-Extra', extra);
    for (const requirement of group.list.map(parseRequirement)) {
      const isExtra = extra && { left: { variable: 'extra' }, operator: '==', right: { text: extra } };
      const own = [requirement.marker, group.marker];
      const parts = (extraPlace === 'first' ? [isExtra, ...own] : [...own, isExtra]).filter(
        (part): part is Marker => Boolean(part),
      );
      const marker: Marker | undefined = parts.length > 1 ? { joiner: 'and', parts } : parts[0];
      add('Requires-Dist', formatRequirement({ ...requirement, marker }));
    }
  }
  return [...fields.values()];
}
