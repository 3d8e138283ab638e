import { lenientText } from '../../files/text.js';
import { PkgsetupError } from '../../project/errors.js';
import { fieldValues, parseMetadata } from '../../project/metadata-reader.js';
import type { Payload } from '../../target/payload.js';
import { evaluateMarker } from '../metadata/markers.js';
import { canonicalExtra, canonicalName } from '../metadata/names.js';
import { formatRequirement, parseRequirement, type Requirement } from '../metadata/requirements.js';
import { satisfies } from '../metadata/specifiers.js';
import { parseVersion } from '../metadata/versions.js';

export type Markers = Readonly<Record<string, string>>;

/** A distribution that could meet a requirement. */
export interface Candidate {
  name: string;
  version: string;
  /** Its Requires-Dist. */
  requirements: string[];
}

export interface Unmet {
  requirement: Requirement;
  /** The name of the distribution that has it. */
  user: string;
  /** The version that is there instead. */
  found?: string;
}

/** Old releases have requirements that today's grammar refuses, and work all the same. */
export function readableRequirement(text: string): Requirement[] {
  try {
    return [parseRequirement(text)];
  } catch (error) {
    if (error instanceof SyntaxError) return [];
    throw error;
  }
}

export function accepts({ clauses }: Requirement, version: string): boolean {
  return clauses.length === 0 || !parseVersion(version) || satisfies(version, clauses.join());
}

export function withoutMarker(requirement: Requirement): string {
  return formatRequirement({ ...requirement, marker: undefined });
}

export function metadataValues({ metadata }: Payload, field: string): string[] {
  return fieldValues(
    parseMetadata(lenientText(metadata.get('METADATA')?.content, 'METADATA') ?? '').fields,
    field,
  );
}

/** Those that hold with these extras. An extra that names the distribution's own other extras is spelled out. */
export function requirementsFor(
  candidate: Candidate,
  extras: readonly string[],
  markers: Markers,
): Requirement[] {
  const all = candidate.requirements.flatMap(readableRequirement);
  const chosen = new Set<Requirement>();
  const wanted = new Set(['', ...extras]);
  for (const extra of wanted) {
    for (const requirement of all) {
      const holds = (name: string): boolean =>
        !requirement.marker || evaluateMarker(requirement.marker, { ...markers, extra: name });
      if (!holds(extra)) continue;
      if (canonicalName(requirement.name) !== canonicalName(candidate.name)) chosen.add(requirement);
      else for (const other of requirement.extras) wanted.add(other);
    }
  }
  return [...chosen];
}

/** The extras that are asked for, and those that the application's commands name, as in `demo:main [web]`. */
export function extrasOf(payload: Payload, extras: readonly string[] = []): string[] {
  const offered = metadataValues(payload, 'Provides-Extra').map(canonicalExtra);
  const unknown = extras.find((extra) => !offered.includes(canonicalExtra(extra)));
  if (unknown !== undefined)
    throw new PkgsetupError('usage', `${payload.name} has no extra '${unknown}'`, {
      hint: offered.length > 0 ? `It has ${offered.join(', ')}.` : 'It has none.',
    });
  const named = payload.launchers.flatMap(({ target }) => /\[(.*)\]/.exec(target)?.[1]?.split(',') ?? []);
  return [...new Set([...extras, ...named].map((extra) => canonicalExtra(extra.trim())))].filter((extra) =>
    offered.includes(extra),
  );
}

export function applicationRequirements(
  payload: Payload,
  extras: readonly string[],
  markers: Markers,
): Requirement[] {
  return requirementsFor(payload, extrasOf(payload, extras), markers);
}

export interface Closure<Found extends Candidate> {
  /** By canonical name, without the application. */
  found: Map<string, Found>;
  unmet: Unmet[];
  /** Every requirement that was followed, by the canonical name of its user. */
  followed: Map<string, Requirement[]>;
}

/** Follows the requirements through the distributions that `lookUp` gives. It chooses no version. */
export function closureOf<Found extends Candidate>(
  application: Candidate,
  requirements: readonly Requirement[],
  lookUp: (name: string) => Found | undefined,
  markers: Markers,
  isOverridden: (name: string) => boolean = () => false,
): Closure<Found> {
  const own = canonicalName(application.name);
  const closure: Closure<Found> = { found: new Map(), unmet: [], followed: new Map() };
  const visited = new Set([own]);
  const queue: [Candidate, readonly Requirement[]][] = [[application, requirements]];
  for (const [user, wanted] of queue) {
    const key = canonicalName(user.name);
    closure.followed.set(key, [...(closure.followed.get(key) ?? []), ...wanted]);
    for (const requirement of wanted) {
      const name = canonicalName(requirement.name);
      const found = name === own ? undefined : lookUp(name);
      if (name !== own && !(found && accepts(requirement, found.version)) && !isOverridden(name)) {
        closure.unmet.push({ requirement, user: user.name, found: found?.version });
        continue;
      }
      const next = name === own ? application : found;
      const visit = [name, ...requirement.extras].join();
      if (!next || visited.has(visit)) continue;
      visited.add(visit);
      if (found) closure.found.set(name, found);
      queue.push([next, requirementsFor(next, requirement.extras, markers)]);
    }
  }
  return closure;
}

export function describeUnmet({ requirement, user, found }: Unmet): string {
  return `${user} needs ${withoutMarker(requirement)}, and it has ${found ? `${requirement.name} ${found}` : 'none'}`;
}
