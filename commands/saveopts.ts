import type { IniEdit } from '../src/config/ini-edit.js';
import { editConfig, FILE_CHOICE_OPTIONS } from '../src/describe/edit-config.js';
import { optionEdit, specsOf, withoutRivalSchemes } from '../src/describe/option-edits.js';
import { defineCommand } from '../src/engine/command.js';
import { flagOf } from '../src/engine/options.js';
import { PkgsetupError } from '../src/project/errors.js';

export default defineCommand({
  description: "save the other commands' options on this command line in a config file",
  group: 'describe',
  options: FILE_CHOICE_OPTIONS,
  standalone: () => true,
  async run(context) {
    const edits: IniEdit[] = [];
    for (const setting of context.configuration.settings.typed) {
      const specs = ['saveopts', 'global'].includes(setting.section)
        ? undefined
        : await specsOf(context, setting.section);
      if (specs?.[setting.name]?.secret)
        context.report.warn(`${flagOf(setting.name)} is a credential, and is not saved`);
      else if (specs) edits.push(optionEdit(specs, setting));
    }
    if (edits.length > 0) return editConfig(context, await withoutRivalSchemes(context, edits));
    throw new PkgsetupError('usage', 'there is no option to save', {
      hint: 'For example: pkgsetup sdist --formats=gztar,zip saveopts',
    });
  },
});
