import { badValue, type Origin } from '../../project/origin.js';

const KEYWORDS =
  `False None True and as assert async await break class continue def del elif else except finally for
  from global if import in is lambda nonlocal not or pass raise return try while with yield`.split(/\s+/);

/** The dotted name of a PEP 794 entry, such as `demo._core; private`. Undefined if the text is not one. */
export function parseImportName(text: string): string | undefined {
  const [, name = ''] = /^([^\s;]+)\s*(?:;\s*private)?$/.exec(text) ?? [];
  const isIdentifier = (word: string): boolean =>
    /^[\p{XID_Start}_]\p{XID_Continue}*$/u.test(word) && !KEYWORDS.includes(word);
  return name.split('.').every(isIdentifier) ? name : undefined;
}

/** Throws unless each entry of the two lists is a valid name, and no name is in both. */
export function checkImportNames(
  lists: { importNames?: readonly string[]; importNamespaces?: readonly string[] },
  originOf: (field: string) => Origin,
): void {
  const refusal = (field: string, problem: string, hint: string): Error =>
    badValue(originOf(field), problem, hint);
  const parse = (field: string, entries: readonly string[] = []): string[] =>
    entries.map((text) => {
      const name = parseImportName(text);
      if (name) return name;
      const hint = "Write it as it is imported, like 'demo.core' or '_demo; private'.";
      throw refusal(field, `'${text}' is not an import name`, hint);
    });
  const names = parse('import-names', lists.importNames);
  const shared = parse('import-namespaces', lists.importNamespaces).find((name) => names.includes(name));
  if (shared)
    throw refusal('import-namespaces', `'${shared}' is also in import-names`, 'List it in one of the two.');
}
