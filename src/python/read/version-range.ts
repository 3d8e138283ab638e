import { canonicalName } from '../metadata/names.js';
import type { Requirement } from '../metadata/requirements.js';
import { parseRequirement } from '../metadata/requirements.js';
import { satisfies } from '../metadata/specifiers.js';
import { Unsupported } from './unsupported.js';

/** They are in many a `requires`, and change nothing that another backend builds. */
const INERT = [
  'wheel',
  'setuptools',
  'pip',
  'build',
  'packaging',
  'editables',
  'tomli',
  'toml',
  'trove-classifiers',
];

function parsed(requires: readonly string[]): Requirement[] {
  return requires.map((text) => {
    try {
      return parseRequirement(text);
    } catch {
      throw new Unsupported(`the build requirement '${text}' can't be read`);
    }
  });
}

/**
 * The first of `releases`, which are newest first, that `requires` admits: the one that pip would install.
 * A marker may hold on any interpreter, so its requirement counts too.
 */
export function matchedRelease(
  requires: readonly string[],
  name: string,
  releases: readonly string[],
): string {
  const own = parsed(requires).filter(
    (requirement) => canonicalName(requirement.name) === canonicalName(name),
  );
  if (own.some(({ url }) => url)) throw new Unsupported(`the build needs ${name} from a URL`);
  const range = own.flatMap(({ clauses }) => clauses).join(',');
  const release = releases.find((each) => range === '' || satisfies(each, range));
  if (release !== undefined) return release;
  const matched = releases.length > 1 ? `${releases.at(-1)} to ${releases[0]}` : releases[0];
  throw new Unsupported(`the build needs ${name}${range}, and pkgsetup matches ${matched}`);
}

/** Any other requirement may be a plug-in, or be imported by the project's own code. */
export function requireKnownRequirements(requires: readonly string[], known: readonly string[]): void {
  const names = [...known, ...INERT].map(canonicalName);
  const other = parsed(requires).find(({ name }) => !names.includes(canonicalName(name)));
  if (other) throw new Unsupported(`the build needs ${other.name}`);
}
