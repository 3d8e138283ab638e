import { ARCHIVE_FORMAT_NAMES } from '../archive/formats.js';
import type { CommandTable } from '../engine/command.js';
import type { OptionSpecs } from '../engine/options.js';
import { DIST_DIR } from './artifacts.js';
import { SKIP_BUILD } from './build-options.js';

/** Each built format takes these, and sees those of [bdist]. */
export const BDIST_OPTIONS = {
  distDir: { ...DIST_DIR, inherit: ['bdist'] },
  platName: {
    type: 'string',
    short: 'p',
    valueName: 'platform',
    inherit: ['bdist'],
    description: "the platform in the artifact's name (default: this one)",
  },
  skipBuild: { ...SKIP_BUILD, inherit: ['bdist'] },
} as const satisfies OptionSpecs;

export const RELATIVE = {
  type: 'boolean',
  inherit: ['bdist'],
  description: "start an archive's paths at the install base instead of /",
} as const;

/** Beside the archives, every command `bdist_X`, the project's own too, is the format X. */
export function formatCommands({ names }: CommandTable): Map<string, string> {
  const commands = new Map<string, string>(ARCHIVE_FORMAT_NAMES.map((format) => [format, 'bdist_dumb']));
  for (const name of names)
    if (/^bdist_(?!dumb$)/.test(name)) commands.set(name.slice('bdist_'.length), name);
  if (commands.has('rpm')) commands.set('srpm', 'bdist_rpm');
  return commands;
}
