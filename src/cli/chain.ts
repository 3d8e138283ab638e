import type { Aliases } from '../config/aliases.js';
import { normalName } from '../config/config-file.js';
import type { OptionSetting } from '../config/settings.js';
import { DISPLAY_OPTIONS } from '../describe/display-options.js';
import type { CommandDefinition } from '../engine/command.js';
import { GLOBAL_OPTIONS, STARTUP_OPTIONS } from '../engine/global-options.js';
import { flagOf } from '../engine/options.js';
import type { Registry } from '../engine/registry.js';
import { PkgsetupError } from '../project/errors.js';
import { badValue, describeOrigin } from '../project/origin.js';
import { splitCommandLine } from '../project/shell-words.js';
import { flagsOf } from './flags.js';
import { readOptions, type Scope } from './option-reader.js';

export interface Chain {
  /** The commands in order, each with its operands. */
  steps: Map<string, string[]>;
  /** In the order typed. The sections `global` and `startup` hold the options of no one command. */
  settings: OptionSetting[];
  warnings: string[];
  /** Whether a lenient pass skipped a word. */
  hasStrangers?: boolean;
}

const COMMON_SCOPES: Scope[] = [
  { section: 'global', specs: GLOBAL_OPTIONS },
  { section: 'startup', specs: STARTUP_OPTIONS },
];
/** These apply to the run even among the words of an alias being defined: a user who adds one expects it to. */
const RUN_FLAGS = ['-n', '--dry-run', '--json', '-h', '--help'];
/** These are needed before the file that holds an alias is read. */
const EARLY_FLAG = /^(-C|--(directory|command-packages|no-user-cfg)(=|$))/;

class ChainParser {
  readonly chain: Chain = { steps: new Map(), settings: [], warnings: [] };
  private words: string[];
  private readonly afterDashes: string[];
  private current?: { name: string; definition: CommandDefinition };
  /** The aliases being expanded, each with the number of words that follow its expansion. */
  private expanding: { name: string; rest: number }[] = [];

  constructor(
    argv: readonly string[],
    private readonly registry: Registry,
    private readonly aliases: Aliases | undefined,
  ) {
    const end = argv.includes('--') ? argv.indexOf('--') : argv.length;
    this.words = argv.slice(0, end);
    this.afterDashes = argv.slice(end + 1);
  }

  async parse(): Promise<Chain> {
    for (let word = this.nextWord(); word !== undefined; word = this.nextWord()) {
      if (this.current?.definition.takesCommandLine) this.takeCommandLine(word, this.current.definition);
      else if (word === 'run' && this.startsRun()) this.current = undefined;
      else if (!this.expand(word)) await this.takeWord(word);
    }
    for (const word of this.afterDashes) this.addOperand(word);
    const { chain } = this;
    const asksForInfo = chain.settings.some(({ section }) => section === 'info');
    if (asksForInfo && !chain.steps.has('info')) chain.steps = new Map([['info', []], ...chain.steps]);
    return chain;
  }

  private nextWord(): string | undefined {
    const { current, chain } = this;
    const scopes = current
      ? [{ section: current.name, specs: current.definition.options ?? {} }, ...COMMON_SCOPES]
      : [...COMMON_SCOPES, { section: 'info', specs: DISPLAY_OPTIONS }];
    for (let before = -1; before !== this.words.length; ) {
      before = this.words.length;
      this.words = readOptions(chain.settings, this.words, {
        scopes,
        command: current?.name,
        lenient: !this.aliases,
      });
    }
    return this.words.shift();
  }

  private startsRun(): boolean {
    const [next = ''] = this.words;
    const namesCommand = this.registry.resolve(next) || this.aliases?.has(normalName(next));
    if (this.registry.resolve('run') || (this.current?.definition.operands && !namesCommand)) return false;
    if (next !== '' || !this.aliases) return true;
    throw new PkgsetupError('usage', "'run' needs a command", { hint: "Write 'pkgsetup run build'." });
  }

  /** After the name, and any options of the command's own, the rest of the line is operands. */
  private takeCommandLine(word: string, { options = {} }: CommandDefinition): void {
    this.addOperand(word);
    const ownFlags = flagsOf(options).flatMap(({ option }) => [option.short, option.long]);
    const isName = this.chain.steps.get(this.current?.name ?? '')?.length === 1;
    if (isName && ownFlags.includes(this.words[0]?.split('=')[0] ?? '')) return;
    const isOwn = (other: string): boolean =>
      RUN_FLAGS.includes(other) || /^--(user|global)-config$/.test(other);
    for (const operand of this.words.filter((other) => !isOwn(other))) this.addOperand(operand);
    this.words = this.words.filter(isOwn);
  }

  private expand(word: string): boolean {
    const name = normalName(word);
    const alias = this.aliases?.get(name);
    if (!alias) return false;
    this.expanding = this.expanding.filter(({ rest }) => this.words.length >= rest);
    const trail = this.expanding.map((outer) => outer.name);
    const isCommand = this.registry.resolve(word) !== undefined;
    // An alias may wrap the command of its own name.
    if (trail.includes(name) && isCommand) return false;
    if (trail.includes(name)) {
      throw badValue(
        alias.origin,
        `the alias loops: ${[...trail, name].join(' -> ')}`,
        'Make one of them name a command.',
      );
    }
    const words = splitCommandLine(alias.value, alias.origin);
    const [first = ''] = words;
    const isKnown =
      first.startsWith('-') ||
      first === 'run' ||
      this.registry.resolve(first) ||
      this.aliases?.has(normalName(first));
    const problem = `the alias '${alias.name}' stands for '${first}', which is not a pkgsetup command`;
    // Old setup.cfg files point `test` at a setuptools plug-in.
    if (!isKnown && isCommand && alias.origin.file) {
      this.chain.warnings.push(`${describeOrigin(alias.origin)}: ${problem}; running ${name} itself`);
      return false;
    }
    if (!isKnown) throw badValue(alias.origin, problem, "'pkgsetup --help-commands' lists the commands.");
    const early = words.find((other) => EARLY_FLAG.test(other) || other === '--');
    if (early) throw badValue(alias.origin, `an alias can't hold '${early}'`, 'Give it on the command line.');
    this.expanding.push({ name, rest: this.words.length });
    this.words.unshift(...words);
    this.current = undefined;
    return true;
  }

  private async takeWord(word: string): Promise<void> {
    const name = this.registry.resolve(word);
    if (!name) return this.addOperand(word);
    this.current = { name, definition: await this.registry.load(name) };
    if (!this.chain.steps.has(name)) this.chain.steps.set(name, []);
  }

  /** Two slips for which the nearest command is no help. */
  private explainStray(word: string): void {
    const last = this.chain.settings.at(-1);
    const spec = last && this.current?.definition.options?.[last.name];
    const isItem = last && spec?.type === 'list' && spec.choices?.includes(word);
    if (!isItem && word !== 'help') return;
    throw new PkgsetupError('usage', `unknown command '${word}'`, {
      hint: isItem
        ? `Join the values with commas: ${flagOf(last.name)}=${[last.value, word].flat().join(',')}`
        : `Write 'pkgsetup ${['--help', ...this.words].join(' ')}'.`,
    });
  }

  private addOperand(word: string): void {
    if (this.current?.definition.operands) this.chain.steps.get(this.current.name)?.push(word);
    else if (!this.aliases) [this.current, this.chain.hasStrangers] = [undefined, true];
    else {
      this.explainStray(word);
      this.registry.require(word, this.aliases.keys());
      throw new PkgsetupError('usage', `'${word}' follows '--', but no command takes it as an operand`, {
        hint: "Remove the '--'.",
      });
    }
  }
}

/** Splits a command line into its commands, their options and their operands. */
export function parseChain(argv: readonly string[], registry: Registry, aliases: Aliases): Promise<Chain> {
  return new ChainParser(argv, registry, aliases).parse();
}

/** A first pass that skips what it does not know: it finds the global options before the project is read. */
export function skimChain(argv: readonly string[], registry: Registry): Promise<Chain> {
  return new ChainParser(argv, registry, undefined).parse();
}
