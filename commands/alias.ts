import { type Aliases, readAliases } from '../src/config/aliases.js';
import { ConfigFile, normalName } from '../src/config/config-file.js';
import { escapePercent } from '../src/config/ini-text.js';
import { Settings } from '../src/config/settings.js';
import { chosenFile, editConfig, FILE_CHOICE_OPTIONS } from '../src/describe/edit-config.js';
import { type CommandContext, defineCommand } from '../src/engine/command.js';
import type { OptionSpecs } from '../src/engine/options.js';
import { PkgsetupError } from '../src/project/errors.js';
import { describeOrigin } from '../src/project/origin.js';
import { didYouMean, shellQuote } from '../src/project/words.js';

const OPTIONS = {
  remove: { type: 'boolean', short: 'r', description: 'remove the alias' },
  ...FILE_CHOICE_OPTIONS,
} as const satisfies OptionSpecs;

type Context = CommandContext<typeof OPTIONS>;

function aliasesInChosenFile(context: Context): Aliases {
  const settings = new Settings();
  const file = ConfigFile.read(chosenFile(context), 'project');
  if (file) settings.files.push(file);
  return readAliases(settings);
}

function requireAlias(aliases: Aliases, name: string, where: string): void {
  if (aliases.has(normalName(name))) return;
  const hint = didYouMean(name, aliases.keys()) || "'pkgsetup alias' lists them.";
  throw new PkgsetupError('usage', `there is no alias '${name}'${where}`, { hint });
}

function list(context: Context, name?: string): object {
  const { options, configuration, report } = context;
  const hasFile = options.globalConfig || options.userConfig || options.filename;
  const aliases = hasFile ? aliasesInChosenFile(context) : readAliases(configuration.settings);
  if (name) requireAlias(aliases, name, '');
  const shown = [...aliases].filter(([key]) => !name || key === normalName(name)).map(([, alias]) => alias);
  for (const alias of shown)
    report.print(`${alias.name} = ${alias.value.replaceAll('\n', ' ')}  # ${describeOrigin(alias.origin)}`);
  if (shown.length === 0) report.note('no alias is defined');
  return { aliases: shown };
}

export default defineCommand({
  description: 'define, list or remove a short name for a command line',
  group: 'describe',
  options: OPTIONS,
  operands: '[NAME [COMMAND...]]',
  takesCommandLine: true,
  quiet: true,
  standalone: () => true,
  async run(context) {
    const [name, ...words] = context.operands;
    const { remove } = context.options;
    if (!remove && words.length === 0) return list(context, name);
    if (!name || !/^\w[\w.-]*$/.test(name) || (remove && words.length > 0)) {
      const hint =
        "Write 'pkgsetup alias NAME COMMAND...' or 'pkgsetup alias --remove NAME', with a name of letters, digits, '-' and '_'.";
      throw new PkgsetupError(
        'usage',
        remove ? '--remove takes one name' : `'${name}' can't be the name of an alias`,
        { hint },
      );
    }
    const edit = {
      section: 'aliases',
      key: name,
      matches: (key: string) => normalName(key) === normalName(name),
    };
    if (remove) {
      requireAlias(aliasesInChosenFile(context), name, ` in ${chosenFile(context)}`);
      return editConfig(context, [{ ...edit, text: undefined }]);
    }
    const value = words.length === 1 ? (words[0] as string) : words.map(shellQuote).join(' ');
    if (/[\r\n]/.test(value))
      throw new PkgsetupError('usage', 'an alias is one line', { hint: 'Remove the line break.' });
    const origin = { source: 'command line', key: `alias ${name}` } as const;
    await context.checkCommandLine(
      [name],
      new Map(readAliases(context.configuration.settings)).set(normalName(name), { name, value, origin }),
    );
    return editConfig(context, [{ ...edit, text: escapePercent(value) }]);
  },
});
