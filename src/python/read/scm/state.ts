import { badValue, type Origin } from '../../../project/origin.js';
import { noVersionInTag, type Position } from '../../../repo/position.js';
import { formatVersion, parseVersion, type Version } from '../../metadata/versions.js';
import { type TagRule, versionOfTag } from './tags.js';

/** In an sdist's .egg-info, where setuptools-scm reads them in place of git. */
export const STATE_FILE = 'scm_version.json';
export const LIST_FILE = 'scm_file_list.json';

/** The state of the sources, from which the schemes make a version. */
export interface ScmState {
  tag: Version;
  distance: number;
  /** The commit; with a `g` before it where git described it. */
  node?: string;
  isDirty: boolean;
  branch?: string;
  /** The day of the commit in UTC, as in 2026-01-31. */
  nodeDate?: string;
}

export function stateAt(position: Position, tags: TagRule, origin: Origin, untagged?: string): ScmState {
  const tag = position.tag === undefined ? parseVersion(untagged || '0.0') : versionOfTag(position.tag, tags);
  if (!tag && position.tag) throw noVersionInTag(position.tag, origin);
  if (!tag)
    throw badValue(origin, `the fallback version '${untagged}' is not a version`, "Write it as in '0.1'.");
  const { distance, commit, isDirty, branch, commitTime } = position;
  return {
    tag,
    distance,
    node: commit && `g${commit}`,
    isDirty,
    branch,
    nodeDate: commitTime?.toISOString().slice(0, 10),
  };
}

/** As Python writes it: in ASCII, and with null for what is missing. */
function asJson(data: object): string {
  const text = JSON.stringify(data, (_, value: unknown) => value ?? null, 2);
  return `${text.replace(/[^\n -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`)}\n`;
}

export function formatState({ tag, distance, node, isDirty, branch, nodeDate }: ScmState): string {
  return asJson({ tag: formatVersion(tag), distance, node, dirty: isDirty, branch, node_date: nodeDate });
}

export function formatList(files: readonly string[]): string {
  return asJson({ files });
}
