import { badValue, type Origin } from '../../project/origin.js';
import type { RelationSyntax } from '../linux/dependencies.js';
import { versionText } from '../linux/package.js';

/** A name may end in parentheses, as in `libz.so.1()(64bit)`; a version has an optional epoch and release. */
const RELATION =
  /^([\w/][\w/.+:@-]*(?:\([\w/.+:@[\]-]*\))*)(?:\s*([<>]=?|==?)\s*((?:\d+:)?\w[\w.+~^]*(?:-[\w.+~^]+)?))?(?=[\s,]|$)/;

/** The length of the boolean dependency, such as `(a or b)`, at the start of `text`; 0 if there is none. */
function booleanLength(text: string): number {
  const allowed = /^\([\w/.+:@[\]()<>=~^ -]*/.exec(text)?.[0] ?? '';
  let depth = 0;
  for (const [index, character] of [...allowed].entries()) {
    depth += character === '(' ? 1 : character === ')' ? -1 : 0;
    if (depth === 0) return index + 1;
  }
  return 0;
}

/** As in a spec, spaces separate relations too: `a >= 1.0 b` is two. */
function parse(items: readonly string[], origin: Origin): string[] {
  const relations: string[] = [];
  for (let rest = items.join(' ').trim(); rest !== ''; rest = rest.replace(/^[\s,]+/, '')) {
    const [whole = rest.slice(0, booleanLength(rest)), name, operator, version] = RELATION.exec(rest) ?? [];
    if (whole === '') {
      const hint = "Write them as in 'curl, git >= 2.30, (vim or nano)'. Macros are not expanded.";
      throw badValue(
        origin,
        `'${items.join(', ')}' is not a list of RPM capabilities, from '${rest}' on`,
        hint,
      );
    }
    relations.push(operator ? `${name} ${operator.replace('==', '=')} ${version}` : whole);
    rest = rest.slice(whole.length);
  }
  return relations;
}

export const RPM_RELATIONS: RelationSyntax = {
  parse,
  format(anyOf) {
    const choices = anyOf.map(({ name, bound }) =>
      bound ? `${name} ${bound.operator} ${versionText(bound.version)}` : name,
    );
    return choices.length > 1 ? `(${choices.join(' or ')})` : choices.join('');
  },
};

/** For Provides and Obsoletes. */
export function parsePlainCapabilities(items: readonly string[], origin: Origin): string[] {
  const relations = parse(items, origin);
  const bad = relations.find((relation) => relation.startsWith('('));
  if (bad === undefined) return relations;
  throw badValue(
    origin,
    `rpm does not allow '${bad}' in this field`,
    "Write each as 'name' or 'name = 1.0'.",
  );
}
