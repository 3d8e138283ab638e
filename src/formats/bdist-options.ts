import { SKIP_BUILD } from '../build/options.js';
import type { CommandTable } from '../engine/command.js';
import type { OptionSpecs } from '../engine/options.js';
import { DIST_DIR } from './artifacts.js';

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

/** The command for each name of `bdist --formats`. Every `bdist_X`, the project's own too, is X unless it has other names. */
export async function formatCommands(table: CommandTable): Promise<Map<string, string>> {
  const rows: { format: string; command: string; place: number }[] = [];
  for (const command of table.names.filter((name) => name.startsWith('bdist_'))) {
    const own = command.slice('bdist_'.length);
    const names = (await table.load(command)).formatNames?.names ?? [own];
    // Listed with the archives first, and a format's further names last.
    for (const format of names)
      rows.push({ format, command, place: format === own ? 1 : names.includes(own) ? 2 : 0 });
  }
  return new Map(rows.sort((a, b) => a.place - b.place).map(({ format, command }) => [format, command]));
}
