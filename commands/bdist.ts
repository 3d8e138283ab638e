import { defineCommand } from '../src/engine/command.js';
import { checkChoices } from '../src/engine/options.js';
import { ARCHIVE_DESCRIPTIONS, ARCHIVE_OPTIONS, listFormats } from '../src/steps/archive-options.js';
import { BDIST_OPTIONS, formatCommands, RELATIVE } from '../src/steps/bdist-options.js';

function optionsFor(command: string, formats: readonly string[]): Record<string, unknown> {
  if (command === 'bdist_dumb') return { formats };
  if (!formats.includes('srpm')) return formats.includes('rpm') ? { sourceOnly: false } : {};
  return { sourceOnly: !formats.includes('rpm'), binaryOnly: false };
}

export default defineCommand({
  description: 'make built distributions, in one or more formats',
  group: 'ship',
  options: {
    ...ARCHIVE_OPTIONS,
    formats: {
      ...ARCHIVE_OPTIONS.formats,
      choices: undefined,
      description: 'the formats to make; --help-formats lists them',
    },
    ...BDIST_OPTIONS,
    relative: RELATIVE,
  },
  standalone: ({ options }) => options.helpFormats,
  async check({ options, origins, commands, prepare }) {
    const byFormat = formatCommands(commands);
    checkChoices(options.formats, [...byFormat.keys()], origins.formats);
    if (!options.helpFormats)
      for (const format of options.formats) await prepare(byFormat.get(format) as string);
  },
  async run(context) {
    const { options, origins } = context;
    const commands = formatCommands(context.commands);
    if (options.helpFormats) {
      const descriptions: Record<string, string> = { ...ARCHIVE_DESCRIPTIONS };
      for (const [format, command] of commands) {
        descriptions[format] ??= `${command}: ${(await context.commands.load(command)).description ?? ''}`;
      }
      return listFormats(context, descriptions);
    }
    const before = context.artifacts.length;
    for (const command of new Set(options.formats.map((format) => commands.get(format) as string))) {
      const formats = options.formats.filter((format) => commands.get(format) === command);
      // With no format named, [bdist_dumb] has its say.
      await context.run(command, origins.formats.source === 'default' ? {} : optionsFor(command, formats));
    }
    return { artifacts: context.artifacts.slice(before) };
  },
});
