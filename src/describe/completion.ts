import type { CommandTable } from '../engine/command.js';
import { GLOBAL_OPTIONS, STARTUP_OPTIONS } from '../engine/global-options.js';
import { flagOf, type OptionSpecs } from '../engine/options.js';
import { renderTemplate } from '../files/templates.js';
import { formatCommands } from '../formats/bdist-options.js';
import { shellQuote } from '../project/words.js';

interface Flag {
  long: string;
  short?: string;
  description: string;
  takesValue: boolean;
  /** Without any, the shell offers files. */
  choices: string[];
}

interface Command {
  name: string;
  description: string;
  takesOperands: boolean;
  flags: Flag[];
}

function flagsIn(specs: OptionSpecs): Flag[] {
  const typeable = Object.entries(specs).filter(([, spec]) => !spec.configOnly);
  return typeable.map(([key, { type, short, description, choices = [], default: usual }]) => {
    const isOn = usual === true;
    return {
      long: flagOf(isOn ? `no-${key}` : key),
      short: isOn ? undefined : short,
      description: isOn ? `do not ${description}` : description,
      takesValue: type !== 'boolean',
      choices: choices.map(String),
    };
  });
}

const GLOBAL_FLAGS = flagsIn({ ...GLOBAL_OPTIONS, ...STARTUP_OPTIONS });

/** The arms of a `case` on "COMMAND FLAG", for bash and zsh. */
function valueArms(commands: readonly Command[], offer: (choices: string[]) => string): string {
  const spellings = ({ long, short }: Flag): string[] => [long, ...(short ? [`-${short}`] : [])];
  const arms = (flags: Flag[], pattern: (spelling: string) => string): string[] =>
    flags
      .filter(({ takesValue }) => takesValue)
      .map((flag) => `    ${spellings(flag).map(pattern).join(' | ')}) ${offer(flag.choices)} ;;`);
  return [
    ...commands.flatMap(({ name, flags }) => arms(flags, (spelling) => shellQuote(`${name} ${spelling}`))),
    ...arms(GLOBAL_FLAGS, (spelling) => `*${shellQuote(` ${spelling}`)}`),
  ].join('\n');
}

function flagArms(commands: readonly Command[], assign: (flags: Flag[]) => string): string {
  return commands.map(({ name, flags }) => `          ${shellQuote(name)}) ${assign(flags)} ;;`).join('\n');
}

function bash(commands: readonly Command[]): string {
  const words = (flags: Flag[]): string => shellQuote(flags.map(({ long }) => long).join(' '));
  return renderTemplate('completion/bash.txt', {
    commands: shellQuote(commands.map(({ name }) => name).join(' ')),
    values: valueArms(commands, (choices) => `candidates=${shellQuote(choices.join(' '))}`),
    flags: flagArms(commands, (flags) => `candidates=${words(flags)}`),
    globalFlags: words(GLOBAL_FLAGS),
  });
}

function zsh(commands: readonly Command[]): string {
  const described = (flags: Flag[]): string =>
    flags.map(({ long, description }) => shellQuote(`${long}:${description}`)).join(' ');
  return renderTemplate('completion/zsh.txt', {
    commands: commands.map(({ name, description }) => shellQuote(`${name}:${description}`)).join(' '),
    values: valueArms(commands, (choices) =>
      choices.length > 0 ? `compset -P '*,'; compadd -- ${choices.map(shellQuote).join(' ')}` : '_files',
    ),
    flags: flagArms(commands, (flags) => `flags=(${described(flags)})`),
    globalFlags: described(GLOBAL_FLAGS),
  });
}

function fish(commands: readonly Command[]): string {
  const quote = (text: string): string => `'${text.replace(/['\\]/g, '\\$&')}'`;
  // fish evaluates the text of -a and -n, so what goes into them is quoted twice.
  const offer = (words: string[]): string => `-a ${quote(words.map(quote).join(' '))}`;
  const rule = ({ long, short, description, takesValue, choices }: Flag): string =>
    [
      `-l ${quote(long.slice(2))}`,
      short && `-s ${quote(short)}`,
      takesValue && (choices.length > 0 ? `-x ${offer(choices)}` : '-rF'),
      `-d ${quote(description)}`,
    ]
      .filter(Boolean)
      .join(' ');
  const rules = commands.flatMap(({ name, description, takesOperands, flags }) => [
    `${offer([name])} -d ${quote(description)}`,
    ...[...(takesOperands ? ['-F'] : []), ...flags.map(rule)].map(
      (text) => `-n ${quote(`__pkgsetup_after ${quote(name)}`)} ${text}`,
    ),
  ]);
  return renderTemplate('completion/fish.txt', {
    commands: commands.map(({ name }) => quote(name)).join(' '),
    rules: [...GLOBAL_FLAGS.map(rule), ...rules].map((text) => `complete -c pkgsetup ${text}`).join('\n'),
  });
}

export const SHELLS = { bash, zsh, fish };

export async function completionScript(shell: keyof typeof SHELLS, table: CommandTable): Promise<string> {
  const commands: Command[] = [];
  for (const name of table.names) {
    const { description = '', options = {}, operands } = await table.load(name);
    const flags = flagsIn(options);
    const formats = name === 'bdist' ? flags.find(({ long }) => long === '--formats') : undefined;
    if (formats) formats.choices = [...(await formatCommands(table)).keys()];
    commands.push({ name, description, takesOperands: operands !== undefined, flags });
  }
  return SHELLS[shell](commands);
}
