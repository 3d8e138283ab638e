import { normalName } from '../config/config-file.js';
import { wrongType } from '../config/shapes.js';
import { asPkgsetupError, PkgsetupError } from '../project/errors.js';
import { badValue, type Origin, type Sourced } from '../project/origin.js';
import { isRecord } from '../project/project.js';
import { camelCase, didYouMean } from '../project/words.js';
import type { CommandContext, CommandDefinition, CommandTable, Hook } from './command.js';
import type { OptionSpec, OptionSpecs } from './options.js';

export const COMMAND_ALIASES: Readonly<Record<string, string>> = {
  build_modules: 'build_py',
  install_dist: 'install',
  py2exe: 'bdist_exe',
};

const OPTION_TYPES = ['boolean', 'string', 'path', 'integer', 'list'];

/** Gives what the project's code threw its file and line. */
type Explain = (error: unknown) => PkgsetupError;

interface Custom {
  definition: CommandDefinition;
  explain: Explain;
}

async function loadBuiltIn(name: string): Promise<CommandDefinition> {
  // The bundler turns this into one lazily run module for each file in commands/.
  return (await import(`../../commands/${name}.ts`)).default;
}

function readOptions(options: unknown, origin: Origin): OptionSpecs {
  if (!isRecord(options)) throw wrongType(origin, 'an object of options', options);
  const specs = Object.entries(options).map(([name, spec]) => {
    if (isRecord(spec) && OPTION_TYPES.includes(String(spec.type)))
      return [camelCase(name), { description: '', ...spec } as OptionSpec];
    throw badValue(origin, `the option '${name}' needs a type`, `Give it one of ${OPTION_TYPES.join(', ')}.`);
  });
  return Object.fromEntries(specs);
}

function readDefinition({ value, origin }: Sourced): CommandDefinition {
  const definition = typeof value === 'function' ? { run: value } : value;
  if (!isRecord(definition) || typeof definition.run !== 'function') {
    throw wrongType(origin, 'a function, or defineCommand({ run })', value);
  }
  return {
    ...(definition as unknown as CommandDefinition),
    options: readOptions(definition.options ?? {}, origin),
  };
}

/** Runs the project's own code, which may have written files that the tree has already listed. */
async function runProjectCode<Result>(
  context: CommandContext,
  explain: Explain,
  code: () => Result,
): Promise<Result> {
  try {
    return await code();
  } catch (error) {
    throw explain(error);
  } finally {
    context.tree.refresh();
  }
}

function wrap(inner: CommandDefinition | undefined, { definition, explain }: Custom): CommandDefinition {
  return {
    group: 'project',
    ...inner,
    ...definition,
    options: { ...inner?.options, ...definition.options },
    run(context, original) {
      const runInner = async (): Promise<unknown> => {
        context.tree.refresh();
        return inner ? inner.run(context, original) : original();
      };
      return runProjectCode(context, explain, () => definition.run(context, runInner));
    },
  };
}

/** The built-in commands, and those that the project adds, wraps or hooks. */
export class Registry implements CommandTable {
  private readonly builtIn = BUILTIN_COMMANDS.split(' ');
  private readonly custom = new Map<string, Custom[]>();
  private readonly hooks = new Map<string, Record<'before' | 'after', Hook[]>>();

  get names(): string[] {
    return [...new Set([...this.builtIn, ...this.custom.keys()])];
  }

  /** The commands that the project adds or wraps. */
  get projectNames(): string[] {
    return [...this.custom.keys()];
  }

  get hasProjectCode(): boolean {
    return this.custom.size + this.hooks.size > 0;
  }

  /** The same commands without their hooks, for reading a command line. */
  copy(): Registry {
    const copy = new Registry();
    for (const [name, layers] of this.custom) copy.custom.set(name, layers);
    return copy;
  }

  add(commands: Readonly<Record<string, Sourced>>, explain: Explain = asPkgsetupError): void {
    for (const [written, command] of Object.entries(commands)) {
      const name = this.resolve(written) ?? normalName(written);
      this.custom.set(name, [
        ...(this.custom.get(name) ?? []),
        { definition: readDefinition(command), explain },
      ]);
    }
  }

  addHooks(hooks: Readonly<Record<string, Sourced>>, explain: Explain): void {
    for (const [written, { value, origin }] of Object.entries(hooks)) {
      const name = this.resolve(written);
      const form = 'Write hooks: { build: { before(context) {}, after(context) {} } }.';
      if (!name)
        throw badValue(
          origin,
          `there is no command '${written}'`,
          `${didYouMean(written, this.names)} ${form}`,
        );
      if (!isRecord(value)) throw badValue(origin, 'a hook must say when it runs', form);
      const table: Record<'before' | 'after', Hook[]> = { before: [], after: [] };
      for (const [when, given] of Object.entries(value)) {
        if (when !== 'before' && when !== 'after') throw badValue(origin, `unknown key '${when}'`, form);
        for (const hook of [given].flat()) {
          if (typeof hook !== 'function') throw wrongType(origin, 'a function', hook);
          table[when].push((context) => runProjectCode(context, explain, () => hook(context)));
        }
      }
      this.hooks.set(name, table);
    }
  }

  resolve(word: string): string | undefined {
    const name = normalName(word);
    const target = Object.hasOwn(COMMAND_ALIASES, name) ? (COMMAND_ALIASES[name] as string) : name;
    return this.builtIn.includes(target) || this.custom.has(target) ? target : undefined;
  }

  /** Like `resolve`, but an unknown word is an error. */
  require(word: string, aliases: Iterable<string> = []): string {
    const name = this.resolve(word);
    if (name) return name;
    const hint = `${didYouMean(word, [...this.names, ...aliases])} 'pkgsetup --help-commands' lists them.`;
    throw new PkgsetupError('usage', `unknown command '${word}'`, { hint });
  }

  /** `onOriginal` is called when the built-in command itself runs, inside whatever wraps it. */
  async load(name: string, onOriginal?: () => void): Promise<CommandDefinition> {
    const builtIn = this.builtIn.includes(name) ? await loadBuiltIn(name) : undefined;
    const watched: CommandDefinition | undefined = builtIn && {
      ...builtIn,
      run(context, original) {
        onOriginal?.();
        return builtIn.run(context, original);
      },
    };
    return (this.custom.get(name) ?? []).reduce(wrap, watched) as CommandDefinition;
  }

  hooksOf(name: string, when: 'before' | 'after'): readonly Hook[] {
    return this.hooks.get(name)?.[when] ?? [];
  }

  isCustomised(name: string): boolean {
    return this.custom.has(name) || this.hooks.has(name);
  }
}
