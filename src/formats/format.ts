import type { CommandContext, CommandDefinition } from '../engine/command.js';
import type { OptionSpecs } from '../engine/options.js';

type CommandPart = 'only' | 'standalone' | 'check' | 'render' | 'formatNames';

/** One kind of artifact. Its folder holds its options, its writer, and its share for each language. */
export interface Format<Specs extends OptionSpecs, Result>
  extends Pick<CommandDefinition<Specs, Result>, CommandPart> {
  description: string;
  options: Specs;
  /** How the names of its files end. The build reads this list, so write it out as plain strings. */
  suffixes: readonly string[];
  /** Loads the writer, so that `--help` and other commands don't pay for it. */
  make(context: CommandContext<Specs>): Promise<Result>;
}

/** Types a format's options from their declarations. */
export function defineFormat<const Specs extends OptionSpecs, Result>(
  format: Format<Specs, Result>,
): Format<Specs, Result> {
  return format;
}

export function formatCommand<Specs extends OptionSpecs, Result>({
  make,
  suffixes: _,
  ...command
}: Format<Specs, Result>): CommandDefinition<Specs, Result> {
  return { ...command, group: 'ship', run: make };
}
