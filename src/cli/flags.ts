import { Command, Option } from 'commander';
import { flagOf, type OptionSpec, type OptionSpecs } from '../engine/options.js';

/** One spelling of a declared option. */
export interface Flag {
  option: Option;
  key: string;
  spec: OptionSpec;
  /** What a flag without a value sets. */
  sets?: boolean;
}

const VALUE_NAMES = { string: 'text', path: 'path', integer: 'n', list: 'list' };

function describe(spec: OptionSpec): string {
  const notes = [
    spec.choices && `one of ${spec.choices.join(', ')}`,
    spec.default !== undefined && spec.type !== 'boolean' && `default: ${[spec.default].flat().join(',')}`,
  ].filter(Boolean);
  const text = notes.length > 0 ? `${spec.description} (${notes.join('; ')})` : spec.description;
  return spec.type === 'list' ? text.replace('(one of', '(any of') : text;
}

/** Every boolean also has a `--no-` form, so the command line can always undo a config file. */
export function flagsOf(specs: OptionSpecs): Flag[] {
  const typeable = Object.entries(specs).filter(([, spec]) => !spec.configOnly);
  return typeable.flatMap(([key, spec]) =>
    [key, ...(spec.aliases ?? [])].flatMap((name): Flag[] => {
      const isAlias = name !== key;
      const short = spec.short && !isAlias ? `-${spec.short}, ` : '';
      if (spec.type !== 'boolean') {
        const valueName = spec.valueName ?? VALUE_NAMES[spec.type];
        const value = spec.implied ? `[${valueName}]` : `<${valueName}>`;
        return [
          {
            key,
            spec,
            option: new Option(`${short}${flagOf(name)} ${value}`, describe(spec)).hideHelp(isAlias),
          },
        ];
      }
      const isOn = spec.default === true;
      const on = new Option(short + flagOf(name), spec.description + (isOn ? ' (the default)' : ''));
      const off = new Option(flagOf(`no-${name}`), `do not ${spec.description}`);
      return [
        { key, spec, sets: true, option: on.hideHelp(isAlias || (isOn && !spec.short)) },
        { key, spec, sets: false, option: off.hideHelp(isAlias || !isOn) },
      ];
    }),
  );
}

/** A commander command that knows `flags`. Where two share a spelling, the first has it. */
export function commanderFor(name: string, flags: readonly Flag[]): Command {
  const command = new Command(name)
    .helpOption(false)
    .exitOverride()
    .configureOutput({ outputError: () => {} });
  const taken = new Set<string | undefined>();
  for (const { option } of flags) {
    if (taken.has(option.long)) continue;
    if (taken.has(option.short)) option.short = undefined;
    for (const spelling of [option.long, option.short]) if (spelling) taken.add(spelling);
    command.addOption(option);
  }
  return command;
}
