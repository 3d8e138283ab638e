import { parseVersion, type Version } from '../../metadata/versions.js';
import { Unmatched } from './unmatched.js';

export interface TagRule {
  prefix: string;
  pattern: RegExp;
}

/** A name and a dash may come first; a local label is put back if it is a valid one. */
const DEFAULT_PATTERN = /(?:[\p{L}\p{N}_-]+-)?(v?\d[^+]*)(?:\+.*)?$/diuy;
/** These would be read as plain text here, and mean something else to Python. */
const PYTHON_ONLY = /\\[AZzNUa]|\{,|\[\^?\]/;

/** A pattern in Python's syntax, which must match from the start of a tag. */
export function tagPattern(source: string | undefined): RegExp {
  if (!source) return DEFAULT_PATTERN;
  try {
    const translated = source.replaceAll('(?P<', '(?<');
    const groups = (new RegExp(`${translated}|`).exec('') as RegExpExecArray).length - 1;
    if (!PYTHON_ONLY.test(source) && (groups === 1 || source.includes('(?P<version>')))
      return new RegExp(translated, 'dy');
  } catch {}
  throw new Unmatched(`the tag pattern '${source}'`);
}

/** The part of a tag or branch name that is the version, and what the pattern matched after it. */
export function splitTag(
  tag: string,
  { prefix, pattern }: TagRule,
): [version: string, rest: string] | undefined {
  const name = tag.startsWith(prefix) ? tag.slice(prefix.length) : tag;
  const match = new RegExp(pattern).exec(name);
  const span = match?.indices?.groups?.version ?? (match?.length === 2 ? match.indices?.[1] : undefined);
  return match && span ? [name.slice(...span), match[0].slice(span[1])] : undefined;
}

export function versionOfTag(tag: string, rule: TagRule): Version | undefined {
  const [version = '', rest = ''] = splitTag(tag, rule) ?? [];
  const plain = parseVersion(version);
  return plain && (parseVersion(version + rest) ?? plain);
}
