import { CommanderError } from 'commander';
import type { OptionSetting } from '../config/settings.js';
import { splitItems } from '../config/text-values.js';
import type { OptionSpecs } from '../engine/options.js';
import { PkgsetupError } from '../project/errors.js';
import { didYouMean } from '../project/words.js';
import { commanderFor, type Flag, flagsOf } from './flags.js';

export interface Scope {
  section: string;
  specs: OptionSpecs;
}

export interface OptionRequest {
  /** Where two scopes share a flag, the first has it. */
  scopes: readonly Scope[];
  /** The command that the options follow. */
  command?: string;
  /** Skips an unknown option instead of rejecting it. */
  lenient: boolean;
}

type ScopedFlag = Flag & { section: string };

function record(
  settings: OptionSetting[],
  { section, key, spec, sets, option }: ScopedFlag,
  text?: string | null,
): void {
  const origin = { source: 'command line', key: option.long } as const;
  if (spec.type !== 'list') {
    settings.push({ section, name: key, value: sets ?? text ?? spec.implied, origin });
    return;
  }
  // A repeated list flag adds to the list. The text of --set is one item, whatever it holds.
  const items = section === 'startup' ? [text] : splitItems(text ?? '', !spec.phrases);
  const earlier = settings.findLast((setting) => setting.section === section && setting.name === key);
  if (earlier) (earlier.value as unknown[]).push(...items);
  else settings.push({ section, name: key, value: items, origin });
}

function unknownOption(
  word: string,
  flags: readonly Flag[],
  command: string | undefined,
  help: string,
): PkgsetupError {
  // What follows the name may be a credential.
  const typed = word.startsWith('--') ? (word.split('=')[0] as string) : word.slice(0, 2);
  if (flags.some(({ option }) => option.long === typed)) {
    const opposite = typed.startsWith('--no-') ? typed.replace('--no-', '--') : typed.replace('--', '--no-');
    return new PkgsetupError('usage', `${typed} takes no value`, {
      hint: `Write ${typed} alone, or ${opposite}.`,
    });
  }
  const known = flags
    .filter(({ option, sets }) => !option.hidden || sets)
    .map(({ option }) => option.long ?? '');
  const hint = typed.startsWith('--') ? `${didYouMean(typed, known)} ${help}` : help;
  return new PkgsetupError('usage', `unknown option '${typed}'${command ? ` for '${command}'` : ''}`, {
    hint,
  });
}

/** Adds the options at the start of `words` to `settings`, and returns the words from the first that is not one. */
export function readOptions(
  settings: OptionSetting[],
  words: readonly string[],
  { scopes, command, lenient }: OptionRequest,
): string[] {
  if (!words[0]?.startsWith('-')) return [...words];
  const flags = scopes.flatMap(({ section, specs }) => flagsOf(specs).map((flag) => ({ ...flag, section })));
  const parser = commanderFor('pkgsetup', flags).passThroughOptions();
  const active = flags.filter(({ option }) => parser.options.includes(option));
  for (const flag of active)
    parser.on(`option:${flag.option.name()}`, (text?: string) => record(settings, flag, text));
  // An optional value is a number; without this, `-O install` would swallow the command.
  const guarded = words.map((word, index) => {
    const flag = active.find(
      ({ option, spec }) => spec.implied && (option.short === word || option.long === word),
    );
    return flag && !/^\d+$/.test(words[index + 1] ?? '') ? `${flag.option.long}=${flag.spec.implied}` : word;
  });
  const help = `'pkgsetup ${command ? `${command} ` : ''}--help' lists the options.`;
  try {
    const { operands, unknown } = parser.parseOptions(guarded);
    if (unknown[0] !== undefined && !lenient) throw unknownOption(unknown[0], active, command, help);
    return unknown.length > 0 ? unknown.slice(1) : words.slice(words.length - operands.length);
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    throw new PkgsetupError('usage', error.message.replace(/^error: /, ''), { hint: help });
  }
}
