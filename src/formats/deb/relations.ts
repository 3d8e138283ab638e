import { badValue, type Origin } from '../../project/origin.js';
import type { RelationSyntax } from '../linux/dependencies.js';
import { versionText } from '../linux/package.js';

export const DEB_NAME = /^[a-z0-9][a-z0-9+.-]+$/;
const RELATION =
  /^([a-z0-9][a-z0-9+.-]+(?::[a-z0-9-]+)?)\s*(?:(\()?\s*(<<|>>|[<>=]=?)\s*((?:\d+:)?\d[A-Za-z0-9.+~-]*)\s*(\))?)?$/;
/** dpkg reads a lone `<` as `<=`, which nobody means. */
const OPERATORS: Readonly<Record<string, string>> = { '<': '<<', '>': '>>', '==': '=' };

export function debName(name: string): string {
  const plain = name.toLowerCase().replace(/[^a-z0-9+.]+/g, '-');
  return plain.replace(/^[^a-z0-9]+|-$/g, '');
}

function spell(name: string, operator: string | undefined, version: string | undefined): string {
  return operator ? `${name} (${OPERATORS[operator] ?? operator} ${version})` : name;
}

function parseOne(text: string, origin: Origin): string {
  const [, name, open, operator, version, close] = RELATION.exec(text.trim()) ?? [];
  if (name && Boolean(open) === Boolean(close)) return spell(name, operator, version);
  const hint = "Write lower-case package names with commas between them, as in 'curl, git (>= 2.30) | hg'.";
  throw badValue(origin, `'${text.trim()}' is not a relation to a Debian package`, hint);
}

export const DEB_RELATIONS: RelationSyntax = {
  parse: (items, origin) =>
    items
      .flatMap((item) => item.split(','))
      // Bare names may stand side by side, as in other lists.
      .flatMap((item) => (/[(<>=|]/.test(item) ? item : (item.match(/\S+/g) ?? [])))
      .map((item) =>
        item
          .split('|')
          .map((one) => parseOne(one, origin))
          .join(' | '),
      ),
  format: (anyOf) =>
    anyOf
      .map(({ name, bound }) => spell(name, bound?.operator, bound && versionText(bound.version)))
      .join(' | '),
};

/** For the fields that take no alternatives; `Provides` takes only exact versions as well. */
export function parsePlainRelations(items: readonly string[], origin: Origin, onlyExact = false): string[] {
  const relations = DEB_RELATIONS.parse(items, origin);
  const bad = relations.find((relation) => relation.includes('|') || (onlyExact && /\([<>]/.test(relation)));
  if (bad === undefined) return relations;
  const hint = `Write each as 'name' or 'name (${onlyExact ? '=' : '<<'} 1.0)'.`;
  throw badValue(origin, `Debian does not allow '${bad}' in this field`, hint);
}
