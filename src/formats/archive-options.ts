import {
  ARCHIVE_FORMAT_NAMES,
  type ArchiveFormat,
  DEFAULT_ARCHIVE_FORMAT,
  formatInfo,
} from '../archive/formats.js';
import type { Account, ArchiveOptions } from '../archive/writer.js';
import type { Run } from '../engine/command.js';
import type { OptionSpecs } from '../engine/options.js';
import { readText } from '../files/text.js';
import { PkgsetupError } from '../project/errors.js';
import { type ArchiveOutput, requireCompressors } from './artifacts.js';

export const ARCHIVE_OPTIONS = {
  formats: {
    type: 'list',
    default: [DEFAULT_ARCHIVE_FORMAT],
    choices: ARCHIVE_FORMAT_NAMES,
    aliases: ['format'],
    description: 'the archive formats to make',
  },
  helpFormats: { type: 'boolean', description: 'list the formats, and make nothing' },
  owner: {
    type: 'string',
    short: 'u',
    valueName: 'name',
    description: 'the owner of the files in a tar archive (default: user 0)',
  },
  group: {
    type: 'string',
    short: 'g',
    valueName: 'name',
    description: 'the group of the files in a tar archive (default: group 0)',
  },
} as const satisfies OptionSpecs;

export const ARCHIVE_DESCRIPTIONS = Object.fromEntries(
  ARCHIVE_FORMAT_NAMES.map((name) => [name, `${formatInfo(name).description} (${formatInfo(name).suffix})`]),
);

/** Answers `--help-formats`. */
export function listFormats(
  run: Run,
  formats: Readonly<Record<string, string>>,
): { formats: typeof formats } {
  for (const [name, description] of Object.entries(formats))
    run.report.print(`  --formats=${name.padEnd(8)} ${description}`);
  return { formats };
}

/** One output for each format, at `base` with the format's suffix. */
export function archiveOutputs(run: Run, base: string, names: readonly string[]): ArchiveOutput[] {
  const formats = [...new Set(names)] as ArchiveFormat[];
  if (formats.length === 0)
    throw new PkgsetupError('usage', 'no format is chosen', { hint: '--help-formats lists them.' });
  requireCompressors(run, formats);
  return formats.map((format) => ({ path: base + formatInfo(format).suffix, format, archive: format }));
}

/** A name gets the number that this machine has for it, else 0; `name:1000` and `1000` state the number. */
function account(text: string | undefined, database: string): Account | undefined {
  if (text === undefined) return undefined;
  const [, name = text, id] = /^(?:(.*):)?(\d+)$/.exec(text) ?? [];
  if (id !== undefined) return { name: name === text ? '' : name, id: Number(id) };
  const rows = (readText(database) ?? '').split('\n').map((line) => line.split(':'));
  return { name, id: Number(rows.find((row) => row[0] === name)?.[2] ?? 0) };
}

export function ownership(options: {
  owner?: string;
  group?: string;
}): Pick<ArchiveOptions, 'owner' | 'group'> {
  return { owner: account(options.owner, '/etc/passwd'), group: account(options.group, '/etc/group') };
}
