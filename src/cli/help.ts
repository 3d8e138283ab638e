import { Help } from 'commander';
import { COMMAND_GROUPS, type CommandTable } from '../engine/command.js';
import { GLOBAL_OPTIONS, STARTUP_OPTIONS } from '../engine/global-options.js';
import type { OptionSpecs } from '../engine/options.js';
import { COMMAND_ALIASES } from '../engine/registry.js';
import { flagsOf } from './flags.js';

export type Row = [term: string, description: string];

export interface CommandSummary {
  name: string;
  group: string;
  description: string;
  aliases: string[];
  usage: string;
  options: Row[];
}

function optionRows(specs: OptionSpecs): Row[] {
  return flagsOf(specs)
    .filter(({ option }) => !option.hidden)
    .map(({ option }) => [option.short ? option.flags : `    ${option.flags}`, option.description]);
}

const GLOBAL_ROWS = optionRows({ ...GLOBAL_OPTIONS, ...STARTUP_OPTIONS });

async function summarise(commands: CommandTable, name: string): Promise<CommandSummary> {
  const { group = 'project', description = '', options = {}, operands } = await commands.load(name);
  return {
    name,
    group,
    description,
    aliases: Object.keys(COMMAND_ALIASES).filter((alias) => COMMAND_ALIASES[alias] === name),
    usage: ['pkgsetup', name, Object.keys(options).length > 0 && '[options]', operands]
      .filter(Boolean)
      .join(' '),
    options: optionRows(options),
  };
}

function table(
  title: string,
  rows: readonly Row[],
  termWidth = Math.max(...rows.map(([term]) => term.length)),
): string[] {
  const layout = new Help();
  layout.helpWidth = process.stdout.columns || 100;
  return rows.length === 0
    ? []
    : ['', title, ...rows.map(([term, text]) => layout.formatItem(term, termWidth, text, layout))];
}

function commandListLines(summaries: readonly CommandSummary[]): string[] {
  const width = Math.max(...summaries.map(({ name }) => name.length));
  const lines = COMMAND_GROUPS.flatMap((group) => {
    const rows = summaries
      .filter((summary) => summary.group === group)
      .map(
        ({ name, description, aliases }): Row => [
          name,
          description + aliases.map((alias) => ` (also ${alias})`).join(''),
        ],
      );
    return table(`${group[0]?.toUpperCase()}${group.slice(1)} commands:`, rows, width);
  });
  return [...lines.slice(1), '', "'pkgsetup COMMAND --help' shows a command's options."];
}

function commandHelpLines({ name, usage, description, options }: CommandSummary): string[] {
  return [
    `Usage: ${usage}`,
    '',
    description,
    ...table('Options:', options),
    '',
    `${options.length > 0 ? `Defaults go under [${name}] in setup.cfg. ` : ''}'pkgsetup --help' shows the global options.`,
  ];
}

function generalHelpLines(): string[] {
  return [
    'Usage: pkgsetup [global options] command [its options] [command [its options] ...]',
    '',
    'Builds, installs and packages a Python or Node project.',
    ...table('Common commands:', [
      ['pkgsetup build', 'build into build/lib'],
      ['pkgsetup sdist --formats=gztar,zip', 'make source archives in dist/'],
      ['pkgsetup install --user --dry-run', 'show what an install for this user would do'],
      ['pkgsetup config', 'show every setting, and where it comes from'],
      ['pkgsetup --help-commands', 'list all commands'],
    ]),
    ...table('Global options:', GLOBAL_ROWS),
    '',
    "--name, --fullname, --contact and the other options of 'info' print metadata without a command.",
  ];
}

/** The list of commands, the help of those in `names`, or with neither, the general help. */
export async function helpFor(
  table: CommandTable,
  names: readonly string[],
  listsCommands: boolean,
): Promise<{ result: object; lines: string[] }> {
  const commands = await Promise.all(
    (listsCommands ? table.names : names).map((name) => summarise(table, name)),
  );
  const perCommand = commands.flatMap((command) => ['', ...commandHelpLines(command)]).slice(1);
  const lines = listsCommands
    ? commandListLines(commands)
    : names.length > 0
      ? perCommand
      : generalHelpLines();
  return { result: { globalOptions: GLOBAL_ROWS, commands }, lines };
}
