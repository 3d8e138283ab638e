import { CommanderError } from 'commander';
import type { OptionSetting } from '../config/settings.js';
import { splitItems } from '../config/text-values.js';
import type { CommandDefinition } from '../engine/command.js';
import { GLOBAL_OPTIONS, STARTUP_OPTIONS } from '../engine/global-options.js';
import type { OptionSpecs } from '../engine/options.js';
import type { Registry } from '../engine/registry.js';
import { PkgsetupError } from '../project/errors.js';
import { didYouMean } from '../project/words.js';
import { DISPLAY_OPTIONS } from '../steps/display-options.js';
import { commanderFor, type Flag, flagsOf } from './flags.js';

export interface Chain {
  /** The commands in order, each with its operands. */
  steps: Map<string, string[]>;
  /** In the order typed. The sections `global` and `startup` hold the options of no one command. */
  settings: OptionSetting[];
  /** Whether a lenient pass skipped a word. */
  hasStrangers?: boolean;
}

interface Scope {
  section: string;
  specs: OptionSpecs;
}

const COMMON_SCOPES: Scope[] = [
  { section: 'global', specs: GLOBAL_OPTIONS },
  { section: 'startup', specs: STARTUP_OPTIONS },
];

function record(
  chain: Chain,
  section: string,
  { key, spec, sets, option }: Flag,
  text: string | null | undefined,
): void {
  const origin = { source: 'command line', key: option.long } as const;
  if (spec.type !== 'list') {
    chain.settings.push({ section, name: key, value: sets ?? text ?? spec.implied, origin });
    return;
  }
  // A repeated list flag adds to the list. The text of --set is one item, whatever it holds.
  const items = section === 'startup' ? [text] : splitItems(text ?? '', !spec.phrases);
  const earlier = chain.settings.findLast((setting) => setting.section === section && setting.name === key);
  if (earlier) (earlier.value as unknown[]).push(...items);
  else chain.settings.push({ section, name: key, value: items, origin });
}

/** Reads options up to the next word that is not one, and returns the words from there on. */
function readOptions(
  chain: Chain,
  words: string[],
  scopes: readonly Scope[],
  command: string | undefined,
  lenient: boolean,
): string[] {
  const flags = scopes.flatMap(({ section, specs }) => flagsOf(specs).map((flag) => ({ ...flag, section })));
  const parser = commanderFor('pkgsetup', flags).passThroughOptions();
  for (const flag of flags.filter(({ option }) => parser.options.includes(option))) {
    parser.on(`option:${flag.option.name()}`, (text?: string) => record(chain, flag.section, flag, text));
  }
  const help = `'pkgsetup ${command ? `${command} ` : ''}--help' lists the options.`;
  // An optional value is a number; without this, `-O install` would swallow the command.
  const guarded = words.flatMap((word, index) => {
    const implied = flags.find(({ option }) => option.short === word || option.long === word)?.spec.implied;
    return implied && !/^\d+$/.test(words[index + 1] ?? '') ? [word, implied] : [word];
  });
  try {
    const { operands, unknown } = parser.parseOptions(guarded);
    const [stranger] = unknown;
    if (stranger === undefined) return operands;
    if (lenient) return unknown.slice(1);
    const [typed = ''] = stranger.split('=');
    const known = flags
      .filter(({ option, sets }) => !option.hidden || sets)
      .map(({ option }) => option.long ?? '');
    if (flags.some(({ option }) => option.long === typed)) {
      throw new PkgsetupError('usage', `${typed} takes no value`, {
        hint: `Write ${typed} alone, or ${typed.replace('--', '--no-')}.`,
      });
    }
    const hint = typed.startsWith('--') ? `${didYouMean(typed, known)} ${help}` : help;
    throw new PkgsetupError('usage', `unknown option '${typed}'${command ? ` for '${command}'` : ''}`, {
      hint,
    });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    throw new PkgsetupError('usage', error.message.replace(/^error: /, ''), { hint: help });
  }
}

/**
 * Splits a command line into its commands, their options and their operands.
 * A lenient pass skips what it does not know: it finds the global options before the project's commands are known.
 */
export async function parseChain(
  argv: readonly string[],
  registry: Registry,
  lenient = false,
): Promise<Chain> {
  const chain: Chain = { steps: new Map(), settings: [] };
  const end = argv.includes('--') ? argv.indexOf('--') : argv.length;
  let words = argv.slice(0, end);
  let current: { name: string; definition: CommandDefinition } | undefined;
  const addOperand = (word: string): void => {
    if (current?.definition.operands) chain.steps.get(current.name)?.push(word);
    else if (lenient) [current, chain.hasStrangers] = [undefined, true];
    else if (!registry.resolve(word)) registry.require(word);
    else
      throw new PkgsetupError('usage', `'${word}' follows '--', but no command takes it as an operand`, {
        hint: "Remove the '--'.",
      });
  };
  for (;;) {
    const scopes = current
      ? [{ section: current.name, specs: current.definition.options ?? {} }, ...COMMON_SCOPES]
      : [...COMMON_SCOPES, { section: 'info', specs: DISPLAY_OPTIONS }];
    words = readOptions(chain, words, scopes, current?.name, lenient);
    if (words[0]?.startsWith('-') && words[0] !== '-') continue;
    let word = words.shift();
    if (word === undefined) break;
    if (
      word === 'run' &&
      !registry.resolve(word) &&
      !(current?.definition.operands && !registry.resolve(words[0] ?? ''))
    ) {
      word = words.shift() ?? '';
      if (word === '' && !lenient)
        throw new PkgsetupError('usage', "'run' needs a command", { hint: "Write 'pkgsetup run build'." });
      current = undefined;
    }
    const name = registry.resolve(word);
    if (!name) {
      addOperand(word);
      continue;
    }
    current = { name, definition: await registry.load(name) };
    if (!chain.steps.has(name)) chain.steps.set(name, []);
  }
  argv.slice(end + 1).forEach(addOperand);
  const asksForInfo = chain.settings.some(({ section }) => section === 'info');
  if (asksForInfo && !chain.steps.has('info')) chain.steps = new Map([['info', []], ...chain.steps]);
  return chain;
}
