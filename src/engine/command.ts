import type { Aliases } from '../config/aliases.js';
import type { Configuration } from '../config/configuration.js';
import type { FileSet } from '../files/file-set.js';
import type { SourceTree } from '../files/source-tree.js';
import type { Host } from '../host/host.js';
import type { Origin } from '../project/origin.js';
import type { Project, RuntimeName } from '../project/project.js';
import type { Artifact, Reporter } from '../project/reporter.js';
import type { Built, Runtime } from '../runtime/runtime.js';
import type { Membership } from './membership.js';
import type { OptionSpecs, OptionValues, ResolvedOptions } from './options.js';
import type { Runtimes } from './runtimes.js';

export const COMMAND_GROUPS = ['build', 'install', 'ship', 'release', 'describe', 'project'] as const;

/** The files that this run has decided on. A custom command or hook adds its own here. */
export interface Staged extends Built {
  /** More files for the sdist. */
  sdist: FileSet;
}

/** What the commands of one run share. */
export interface Run {
  /** The project. A standalone command calls `loadProject` first. */
  readonly project: Project;
  /** The project's runtime; loaded with the project. */
  readonly runtime: Runtime;
  /** The project's files, without pkgsetup's own output. */
  readonly tree: SourceTree;
  /** The folder that the command runs in. */
  readonly root: string;
  readonly runtimes: Runtimes;
  readonly configuration: Configuration;
  readonly commands: CommandTable;
  /** Writes and spawns. Whatever goes through it is right in a dry run. */
  readonly host: Host;
  readonly report: Reporter;
  readonly staged: Staged;
  /** What the run has made so far. */
  readonly artifacts: readonly Artifact[];
  /** For a project's own code that changes things without the host. Built-in commands never ask. */
  readonly dryRun: boolean;
  /** Present if the project is one member in a run on a workspace. */
  readonly member?: Membership;
  loadProject(): Promise<Project>;
  /** Checks that a command can run here, without running it. */
  prepare(command: string): Promise<CommandDefinition>;
  /** Throws if `words` is not a valid command line under these aliases. */
  checkCommandLine(words: readonly string[], aliases: Aliases): Promise<void>;
  /** Lends `use` a run over the project in another folder, with this run's global options and Host. */
  withProject<Result>(folder: string, use: (context: CommandContext) => Promise<Result>): Promise<Result>;
  /** The options that other commands' sections give. */
  optionsOf<Specs extends OptionSpecs>(commands: readonly string[], specs: Specs): ResolvedOptions<Specs>;
  /** State that lasts for the run: `create` is called once for each key. */
  shared<Value>(key: object, create: () => Value): Value;
}

/** What one built-in command asks of another, beside the options. */
export interface CallRequest {
  /** The caller needs only the staged files, so the build folder is left alone. */
  inMemory?: boolean;
}

export interface CommandContext<Specs extends OptionSpecs = OptionSpecs> extends Run {
  readonly name: string;
  readonly options: OptionValues<Specs>;
  readonly origins: Record<keyof Specs, Origin>;
  readonly operands: readonly string[];
  /** The command that runs this one as a step of its own. */
  readonly parent?: string;
  readonly request: CallRequest;
  /** Runs another command, unless it has run already, and gives its result. */
  run(command: string, options?: Readonly<Record<string, unknown>>): Promise<unknown>;
  /** Like `run`, but passes `request` on, and gives the command's `output`, which no wrapper can replace. */
  call<Output>(
    command: string,
    request: CallRequest,
    options?: Readonly<Record<string, unknown>>,
  ): Promise<Output>;
}

/** A command at work, whatever its options. */
export type Step = Omit<CommandContext, 'options' | 'origins'>;

/** A command whose options include those of `Specs`. */
export type StepWith<Specs extends OptionSpecs> = Step & {
  options: OptionValues<Specs>;
  origins: Record<keyof Specs, Origin>;
};

/** The names that `bdist --formats` has for a command that makes several kinds of file. */
export interface FormatNames {
  names: readonly string[];
  /** The command's options that choose these among them. */
  options(chosen: readonly string[]): Record<string, unknown>;
}

export interface CommandDefinition<Specs extends OptionSpecs = OptionSpecs, Result = unknown> {
  description?: string;
  group?: (typeof COMMAND_GROUPS)[number];
  options?: Specs;
  /** How help shows the operands, as in `[PATH...]`. Without it, the command takes none. */
  operands?: string;
  /** Its operands are a name and a command line, so a command's name among them does not start that command. */
  takesCommandLine?: boolean;
  /** The one runtime that the command suits, and the command that the other's projects use instead. */
  only?: { runtime: RuntimeName; instead: string };
  /** Prints no `running NAME` line, since its output is an answer that scripts read. */
  quiet?: boolean;
  /** Whether the command, called like this, works without a project. */
  standalone?(call: { options: OptionValues<Specs>; operands: readonly string[] }): boolean;
  /** Throws if the command can't work here, as when a tool is missing. It is called before any command of a chain runs. */
  check?(context: CommandContext<Specs>): void | Promise<void>;
  /** Returns data for `--json`. When it wraps a command of the same name, `original` runs that one. */
  run(context: CommandContext<Specs>, original: () => Promise<unknown>): Result | Promise<Result>;
  /** Brings the disk in line with what is staged: after the hooks, and whenever the command is asked for again. */
  finish?(context: CommandContext<Specs>): void | Promise<void>;
  /** What `call` gives, after the hooks. `hasRun` is false if a wrapper did not run the original. */
  output?(context: CommandContext<Specs>, hasRun: boolean): unknown;
  formatNames?: FormatNames;
  /** The lines that show the result as text. */
  render?(result: Result): readonly string[];
}

export type Hook = (context: CommandContext) => unknown;

export interface Hooks {
  before?: Hook | Hook[];
  after?: Hook | Hook[];
}

export interface CommandTable {
  readonly names: readonly string[];
  /** The command that a word names, in any spelling. */
  resolve(word: string): string | undefined;
  load(name: string): Promise<CommandDefinition>;
  /** Whether the project adds, wraps or hooks this command. */
  isCustomised(name: string): boolean;
}

/** Declares a command, and types its options from their declarations. */
export function defineCommand<const Specs extends OptionSpecs = Record<never, never>, Result = unknown>(
  definition: CommandDefinition<Specs, Result>,
): CommandDefinition<Specs, Result> {
  return definition;
}
