import type { ExtensionSpec, LibrarySpec } from '../project/extension.js';
import type { Description } from '../project/project.js';
import type { CommandContext, Hooks } from './command.js';
import type { OptionSpecs } from './options.js';

type SnakeCase<Key extends string> = Key extends `${infer First}${infer Rest}`
  ? `${First extends Lowercase<First> ? First : `_${Lowercase<First>}`}${SnakeCase<Rest>}`
  : Key;

type OptionValue = string | number | boolean | readonly string[];
type Run = (context: CommandContext, original: () => Promise<unknown>) => unknown;

/** The keys whose written form is looser than their normal form, and those that the model does not hold. */
interface WrittenForms {
  licence: string;
  pyModules: string[];
  keywords: string | string[];
  platforms: string | string[];
  dataFiles: Record<string, string[]> | (string | [folder: string, files: string[]])[];
  entryPoints: string | Record<string, string[] | Record<string, string>>;
  extModules: ExtensionSpec[];
  libraries: (LibrarySpec | [name: string, rest: Omit<LibrarySpec, 'name'>])[];
  /** The members of a workspace: folders and patterns. */
  workspaces: string[];
  /** Defaults for each command's options. */
  options: Record<string, Record<string, OptionValue>>;
  /** New commands, or wrappers round the commands of the same name. */
  commands: Record<string, Run | { options?: OptionSpecs; run(context: never, original: never): unknown }>;
  cmdclass: WrittenForms['commands'];
  hooks: Record<string, Hooks>;
}

type CamelConfig = Partial<Omit<Description, keyof WrittenForms> & WrittenForms>;

/** What a setup.config exports. Each key may also be written in snake_case. */
export type SetupConfig = CamelConfig & { [Key in keyof CamelConfig as SnakeCase<Key>]: CamelConfig[Key] };

export type SetupSource = SetupConfig | (() => SetupConfig | Promise<SetupConfig>);

/** Types the description in a setup.config. */
export function defineSetup(config: SetupConfig): SetupConfig;
export function defineSetup(
  config: () => SetupConfig | Promise<SetupConfig>,
): () => SetupConfig | Promise<SetupConfig>;
export function defineSetup(config: SetupSource): SetupSource {
  return config;
}
