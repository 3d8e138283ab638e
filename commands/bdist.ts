import { defineCommand } from '../src/engine/command.js';
import { checkChoices } from '../src/engine/options.js';
import { ARCHIVE_DESCRIPTIONS, ARCHIVE_OPTIONS, listFormats } from '../src/steps/archive-options.js';
import { BDIST_OPTIONS, formatCommands, RELATIVE } from '../src/steps/bdist-options.js';

function optionsFor(command: string, formats: readonly string[]): Record<string, unknown> {
  if (command === 'bdist_dumb') return { formats };
  return formats.join() === 'srpm' ? { sourceOnly: true } : {};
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
    checkChoices(options.formats, [...commands.keys()], origins.formats);
    const before = context.artifacts.length;
    const chosen = new Set(options.formats.map((format) => commands.get(format) as string));
    for (const command of chosen) await context.prepare(command);
    for (const command of chosen) {
      const formats = options.formats.filter((format) => commands.get(format) === command);
      // With no format named, [bdist_dumb] has its say.
      await context.run(command, origins.formats.source === 'default' ? {} : optionsFor(command, formats));
    }
    return { artifacts: context.artifacts.slice(before) };
  },
});
