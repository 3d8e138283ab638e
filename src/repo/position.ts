import { join } from 'node:path';
import { readText } from '../files/text.js';
import { badValue, type Origin } from '../project/origin.js';
import type { Repository } from './git.js';

/** Where the sources stand in their history. */
export interface Position {
  /** The nearest tag, if any fits. */
  tag?: string;
  /** The commits since that tag, or all of them. */
  distance: number;
  commit?: string;
  isDirty: boolean;
  branch?: string;
  commitTime?: Date;
  /** Whether the history is cut short, so that the tag or the distance may be wrong. */
  isShallow?: boolean;
}

export interface DescribeRule {
  /** The options of `git describe`, without `--dirty`. */
  options: readonly string[];
  /** Whether uncommitted edits count where a tag is found. */
  seesEdits: boolean;
}

export const ARCHIVAL_FILE = '.git_archival.txt';

export function describeRule(...patterns: string[]): DescribeRule {
  return {
    options: ['--tags', '--long', '--abbrev=40', ...patterns.map((each) => `--match=${each}`)],
    seesEdits: true,
  };
}

export function whereFound({ tag }: Position): string {
  return tag ? `git tag ${tag}` : 'git, with no tag';
}

export function noVersionInTag(tag: string, origin: Origin): Error {
  return badValue(
    origin,
    `the nearest tag, '${tag}', holds no version`,
    'Tag a release, as in: git tag v1.0.0',
  );
}

/** Only a commit that is itself tagged needs no history. */
export function shallowClone({
  isShallow,
  tag,
  distance,
}: Position): { problem: string; hint: string } | undefined {
  if (!isShallow || (tag && distance === 0)) return undefined;
  return {
    problem: 'the git clone is shallow, so the version may be wrong',
    hint: "Run 'git fetch --unshallow --tags'.",
  };
}

function parseDescription(text: string): Pick<Position, 'tag' | 'distance' | 'commit'> {
  const [, tag = text, distance = 0, commit] = /^(.+)-(\d+)-g([0-9a-f]+)$/.exec(text) ?? [];
  return { tag, distance: Number(distance), commit };
}

/** Asks all its questions at once; only a history without a tag takes a second round. */
export async function positionIn(
  repository: Repository,
  rule: DescribeRule,
): Promise<Position | { unreadable: string }> {
  const answers = Promise.all([
    repository.describe(rule.options),
    repository.isDirty(),
    repository.commitTime(),
  ]);
  const [head] = await Promise.all([repository.head(), answers.catch(() => {})]);
  if ('unreadable' in head) return head;
  const [description, isDirty, commitTime] = await answers;
  const { commit, branch, isShallow } = head;
  const common = { branch, commitTime, isShallow };
  if (description) return { ...common, ...parseDescription(description), isDirty: isDirty && rule.seesEdits };
  if (!commit) return { ...common, distance: 0, isDirty: true };
  return { ...common, commit, distance: await repository.commitCount(), isDirty };
}

/** What `git archive` filled into .git_archival.txt. Undefined if there is none, or it was only copied. */
export function archivedPosition(
  folder: string,
  isVersionTag: (tag: string) => boolean,
): Position | undefined {
  const text = readText(join(folder, ARCHIVAL_FILE), ARCHIVAL_FILE) ?? '';
  const field = (name: string): string | undefined =>
    new RegExp(`^${name}:(.*)`, 'm').exec(text)?.[1]?.trim();
  const description = field('describe-name');
  if (description && !description.includes('%(describe'))
    return { ...parseDescription(description), isDirty: false };
  const tags = [...(field('ref-names') ?? '').matchAll(/\btag: ([^,]+)\b/g)].map(
    (match) => match[1] as string,
  );
  const tag = tags.find(isVersionTag);
  if (tag) return { tag, distance: 0, isDirty: false };
  const commit = field('node');
  return commit === undefined || /\$format/i.test(commit)
    ? undefined
    : { commit, distance: 0, isDirty: false };
}
