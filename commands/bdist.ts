import { defineCommand } from '../src/engine/command.js';
import { checkChoices } from '../src/engine/options.js';
import { ARCHIVE_DESCRIPTIONS, ARCHIVE_OPTIONS, listFormats } from '../src/formats/archive-options.js';
import { BDIST_OPTIONS, formatCommands, RELATIVE } from '../src/formats/bdist-options.js';
import { BUNDLE_OPTIONS, BUNDLE_RUNTIME } from '../src/formats/bundle/options.js';
import { badValue } from '../src/project/origin.js';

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
    ...BUNDLE_OPTIONS,
    bundleRuntime: BUNDLE_RUNTIME,
  },
  standalone: ({ options }) => options.helpFormats,
  async check({ options, origins, commands, prepare }) {
    const byFormat = await formatCommands(commands);
    checkChoices(options.formats, [...byFormat.keys()], origins.formats);
    for (const format of options.helpFormats ? [] : options.formats) {
      const command = byFormat.get(format) as string;
      const taken = (await commands.load(command)).options ?? {};
      const unfit = (['bundle', 'bundleRuntime', 'lock', 'extras'] as const).find(
        (key) => origins[key].source === 'command line' && options[key] && !(key in taken),
      );
      if (unfit)
        throw badValue(
          origins[unfit],
          `${command} does not take it`,
          `Make ${format} in a command of its own.`,
        );
      await prepare(command);
    }
  },
  async run(context) {
    const { options, origins } = context;
    const commands = await formatCommands(context.commands);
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
      const { formatNames } = await context.commands.load(command);
      await context.run(command, origins.formats.source === 'default' ? {} : formatNames?.options(formats));
    }
    return { artifacts: context.artifacts.slice(before) };
  },
});
