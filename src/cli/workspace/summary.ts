import { basename, resolve } from 'node:path';
import { statOf } from '../../files/listings.js';
import { displayPath } from '../../files/paths.js';
import { PkgsetupError } from '../../project/errors.js';
import { isRecord } from '../../project/project.js';
import { plural, someOf } from '../../project/words.js';
import type { MemberRecord, RunRecord } from '../transcript.js';
import type { Member } from './member.js';

/** More members than this that are skipped for one reason share a row, or their fixtures would bury the packages. */
const MOST_SKIPPED_ROWS = 10;

/** The member's error, with its file spelled from the folder that the command was given in. */
function errorOf({ error, folder }: Member, start: string): MemberRecord['error'] {
  if (!error) return undefined;
  const { code, hint, line, key, data } = error;
  // A file of the workspace itself is spelled from the current folder already.
  const path = error.file && [resolve(folder, error.file), resolve(error.file)].find(statOf);
  const file = path ? displayPath(start, path) : error.file;
  const isPlaced = file && error.file && error.message.startsWith(error.file);
  const message = isPlaced ? file + error.message.slice(error.file?.length) : error.message;
  return { code, message, hint, file, line, key, data };
}

/** What became of the files that `upload` had. */
function uploadOutcome({ commands }: RunRecord): string | undefined {
  const result = commands.find(({ name }) => name === 'upload')?.result;
  const files = isRecord(result) && Array.isArray(result.files) ? result.files : [];
  const has = (status: string): boolean => files.some((file) => isRecord(file) && file.status === status);
  if (has('uploaded')) return 'uploaded';
  return has('skipped') ? 'the registry has it already' : undefined;
}

export function recordOf(member: Member, start: string): MemberRecord {
  const { outline, path, runtime, outcome = 'skipped', reason, transcript } = member;
  const { commands, artifacts, warnings } = transcript.record;
  return {
    name: outline?.name ?? path,
    version: outline?.version,
    folder: path,
    runtime,
    private: outline?.unpublished === 'private',
    outcome,
    reason: outcome === 'failed' ? undefined : (reason ?? uploadOutcome(transcript.record)),
    commands,
    artifacts,
    warnings,
    error: outcome === 'failed' ? errorOf(member, start) : undefined,
  };
}

/** Adds what the members did to the record of the whole run, in their order and not as they happened to finish. */
export function gather(record: RunRecord, members: readonly Member[], start: string): MemberRecord[] {
  for (const { label: member, transcript } of members) {
    const { commands, actions, artifacts, warnings } = transcript.record;
    for (const command of commands) record.commands.push({ ...command, member });
    for (const action of actions) record.actions.push(action);
    for (const artifact of artifacts) record.artifacts.push({ ...artifact, member });
    for (const warning of warnings) record.warnings.push(`${member}: ${warning}`);
  }
  record.members = members.map((member) => recordOf(member, start));
  return record.members;
}

export function tableOf(members: readonly Member[], records: readonly MemberRecord[]): string[] {
  const skipped = new Map<string | undefined, number>();
  for (const { outcome, reason } of records)
    if (outcome === 'skipped') skipped.set(reason, (skipped.get(reason) ?? 0) + 1);
  const crowds = new Map([...skipped].filter(([, count]) => count > MOST_SKIPPED_ROWS));
  const rows = records.flatMap(({ version = '-', artifacts, outcome, reason }, at) => {
    if (outcome === 'skipped' && crowds.has(reason)) return [];
    const [first = '-', ...more] = artifacts.map(({ path }) => basename(path));
    return [
      [members[at]?.label ?? '', version, first, reason ? `${outcome}: ${reason}` : outcome],
      ...more.map((name) => ['', '', name]),
    ];
  });
  for (const [reason, count] of crowds) rows.push([`(${count} members)`, '-', '-', `skipped: ${reason}`]);
  rows.unshift(['member', 'version', 'artifacts', 'outcome']);
  const widths = [0, 1, 2].map((column) =>
    rows.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0),
  );
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join('  ')
      .trimEnd(),
  );
}

/** One error for all the members that failed. Those that failed alike share an entry. */
export function failureOf(members: readonly Member[], records: MemberRecord[]): PkgsetupError | undefined {
  const labels = new Map<string, string[]>();
  for (const [at, { error }] of records.entries()) {
    if (!error) continue;
    const text = [error.message, error.hint].filter(Boolean).join('\n').replaceAll('\n', '\n    ');
    labels.set(text, [...(labels.get(text) ?? []), members[at]?.label ?? '']);
  }
  const failed = members.filter(({ outcome }) => outcome === 'failed');
  if (failed.length === 0) return undefined;
  const entries = [...labels].map(([text, names]) => `\n  [${someOf(names)}] ${text}`);
  return new PkgsetupError(
    'members-failed',
    `${plural(failed.length, 'member')} failed:${entries.join('')}`,
    {
      data: { members: records },
      cause: failed[0]?.error,
    },
  );
}
