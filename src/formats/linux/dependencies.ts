import { badValue, type Origin, type Sourced } from '../../project/origin.js';
import type { Dependency, Relation } from './package.js';

/** How one format spells relations. */
export interface RelationSyntax {
  /** Checks what the user wrote, and gives each relation in it in the format's own spelling. */
  parse(items: readonly string[], origin: Origin): string[];
  format(anyOf: readonly Relation[]): string;
}

function comparable(key: string): string {
  return key.toLowerCase().replace(/[-_.]+/g, '-');
}

/** `nodejs(engine)` is the version of the package `nodejs`. */
function packageOf(relation: string): string {
  return relation.split(' ')[0]?.replace(/\(engine\)$/, '') ?? '';
}

/**
 * The dependencies that a package declares: those of its contents, as `mapping` renames or drops them,
 * then the user's own. One of the user's replaces those that name the same package.
 */
export function declaredDependencies(
  syntax: RelationSyntax,
  found: readonly Dependency[],
  mapping: Sourced<readonly string[]>,
  given: readonly string[],
): string[] {
  const replacements = new Map(
    mapping.value.map((item) => {
      const [, key, value] = /^([^\s=<>]+)\s*=\s*(.*)$/s.exec(item) ?? [];
      if (key) return [comparable(key), syntax.parse(value ? [value] : [], mapping.origin)];
      const hint = "Write it as 'requirement=package', or as 'requirement=' to leave one out.";
      throw badValue(mapping.origin, `'${item}' is not a name and a package`, hint);
    }),
  );
  const derived = found.flatMap(({ key, anyOf }) => {
    const replacement = replacements.get(comparable(key));
    if (!replacement) return [syntax.format(anyOf)];
    const [name] = replacement;
    if (name === undefined || replacement.length > 1 || name.includes(' ')) return replacement;
    // A bare name keeps the requirement's versions, but not the epoch of the package that it replaces.
    const rename = ({ bound }: Relation): Relation => ({
      name,
      bound: bound && { ...bound, version: { text: bound.version.text } },
    });
    return [syntax.format(anyOf.map((one) => (one.name === anyOf[0].name ? rename(one) : one)))];
  });
  const overridden = new Set(given.map(packageOf).filter((name) => !name.startsWith('(')));
  return [...new Set([...derived.filter((relation) => !overridden.has(packageOf(relation))), ...given])];
}
