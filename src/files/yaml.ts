import { type Document, isCollection, isMap, isNode, isScalar, parseDocument, visit } from 'yaml';
import { messageOf, PkgsetupError, type Place } from '../project/errors.js';
import type { DataFile, KeyPath } from './data-file.js';
import { displayPath } from './paths.js';
import { lineAt, readText } from './text.js';

/** More than any catalog needs, and far fewer than a file that multiplies itself. */
const MOST_ALIASES = 10_000;

function offsetOf(document: Document, path: KeyPath): number | undefined {
  let node: unknown = document.contents;
  let offset: number | undefined;
  for (const step of path) {
    const key = isMap(node) && node.items.find(({ key }) => isScalar(key) && String(key.value) === step)?.key;
    node = isCollection(node) ? node.get(step, true) : undefined;
    const marked = key || node;
    if (isNode(marked)) offset = marked.range?.[0];
  }
  return offset;
}

/**
 * The YAML file at the absolute `path`, or undefined if there is none.
 * With the `failsafe` schema every value is text, so that `1.10` stays as it is written.
 */
export function readYamlFile(path: string, schema: 'core' | 'failsafe' = 'core'): DataFile | undefined {
  const file = displayPath(process.cwd(), path);
  const text = readText(path, file);
  if (text === undefined) return undefined;
  const broken = (problem: string, offset: number | undefined): PkgsetupError =>
    new PkgsetupError('config', `not valid YAML: ${problem}`, {
      file,
      line: offset === undefined ? undefined : lineAt(text, Math.min(offset, text.trimEnd().length)),
      hint: 'Indent with spaces, and put quotes around a value that starts with *, !, @ or >.',
    });
  // The library's own search for repeated keys takes quadratic time.
  const document = parseDocument(text, { schema, merge: true, uniqueKeys: false, prettyErrors: false });
  const [error] = [
    ...document.errors,
    ...document.warnings.filter(({ code }) => code === 'TAG_RESOLVE_FAILED'),
  ];
  if (error)
    throw broken(error.code === 'MULTIPLE_DOCS' ? 'it holds several documents' : error.message, error.pos[0]);
  const anchors = new Set<string | undefined>();
  visit(document, {
    Alias(_, { source, range }) {
      if (!anchors.has(source)) throw broken(`the alias *${source} has no anchor`, range?.[0]);
    },
    Value(_, node) {
      anchors.add(node.anchor);
      const seen = new Set<unknown>();
      for (const key of isMap(node) ? node.items.map((pair) => pair.key).filter(isScalar) : []) {
        if (seen.has(key.value)) throw broken(`the key '${key.source}' is there twice`, key.range?.[0]);
        seen.add(key.value);
      }
    },
  });
  const placeOf = (keys: KeyPath): Place => {
    const offset = offsetOf(document, keys);
    const key = keys.filter((step) => typeof step === 'string').join('.') || undefined;
    return { file, line: offset === undefined ? undefined : lineAt(text, offset), key };
  };
  try {
    return { data: document.toJS({ maxAliasCount: MOST_ALIASES }), placeOf };
  } catch (cause) {
    throw broken(messageOf(cause), undefined);
  }
}
