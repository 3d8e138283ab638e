import { parseVersion, type Version } from '../../metadata/versions.js';
import { pythonRegex } from '../python-regex.js';
import { Unsupported } from '../unsupported.js';

export interface TagRule {
  prefix: string;
  pattern: RegExp;
}

/** A name and a dash may come first; a local label is put back if it is a valid one. */
const DEFAULT_PATTERN = /(?:[\p{L}\p{N}_-]+-)?(v?\d[^+]*)(?:\+.*)?$/diuy;

/** A pattern in Python's syntax, which must match from the start of a tag. */
export function tagPattern(source: string | undefined): RegExp {
  if (!source) return DEFAULT_PATTERN;
  const { source: translated, flags } = pythonRegex(source);
  const groups = new RegExp(`${translated}|`, flags).exec('') as RegExpExecArray;
  if (groups.length === 2 || 'version' in (groups.groups ?? {})) return new RegExp(translated, `${flags}dy`);
  throw new Unsupported(`the tag pattern '${source}' has no group for the version`);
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
