import { editConfig, FILE_CHOICE_OPTIONS } from '../src/describe/edit-config.js';
import { sectionEdit, withoutRivalSchemes } from '../src/describe/option-edits.js';
import { defineCommand } from '../src/engine/command.js';
import { PkgsetupError } from '../src/project/errors.js';

export default defineCommand({
  description: 'set or remove one option in a config file',
  group: 'describe',
  options: {
    command: {
      type: 'string',
      short: 'c',
      valueName: 'name',
      description: 'the section: a command, global, metadata or options',
    },
    option: { type: 'string', short: 'o', valueName: 'name', description: 'the option to set or remove' },
    setValue: { type: 'string', short: 's', valueName: 'value', description: 'its new value' },
    remove: { type: 'boolean', short: 'r', description: 'remove the option' },
    ...FILE_CHOICE_OPTIONS,
  },
  standalone: () => true,
  async run(context) {
    const { command, option, setValue, remove } = context.options;
    // An empty value resolves to none, yet it is a value: it takes back what a weaker file sets.
    const value =
      setValue ??
      (context.configuration.settings.of('setopt').some(({ name }) => name === 'setValue') ? '' : undefined);
    if (!command || !option || remove === (value !== undefined)) {
      throw new PkgsetupError(
        'usage',
        'setopt needs --command, --option, and either --set-value or --remove',
        {
          hint: 'For example: pkgsetup setopt --command sdist --option formats --set-value gztar,zip',
        },
      );
    }
    const { commandLine } = context.configuration.settings;
    const [next] = commandLine.slice(commandLine.indexOf('setopt') + 1);
    if (next) context.report.warn(`the change applies from the next run on, so this ${next} does not see it`);
    const edit = await sectionEdit(context, command, option.replace(/^--/, ''), value);
    return editConfig(context, await withoutRivalSchemes(context, [edit]));
  },
});
