import { basename, dirname, resolve } from 'node:path';
import type { Library } from '../config/module-loader.js';
import { SCRIPT_NAMES } from '../config/script.js';
import { readSetupFileAt, SETUP_FILE } from '../config/setup-file.js';
import { defineCommand } from '../engine/command.js';
import type { SetupSource } from '../engine/setup-config.js';
import { defineSetup } from '../engine/setup-config.js';
import { type FindPackagesOptions, findPackagesIn } from '../files/find-packages.js';
import type { Environment } from '../host/process.js';
import { asPkgsetupError, PkgsetupError } from '../project/errors.js';
import { Extension } from '../project/extension.js';
import type { Outcome, Stage } from './invocation.js';
import { execute } from './run.js';
import { Terminal } from './terminal.js';
import type { RunRecord } from './transcript.js';
import { Transcript } from './transcript.js';

export interface FindPackages {
  /** The dotted names of the Python packages under `where`, by default the project folder. */
  (where?: string, options?: FindPackagesOptions): string[];
  (options: FindPackagesOptions & { where?: string }): string[];
}

export function packageFinder(root: () => string): FindPackages {
  return (first?: string | (FindPackagesOptions & { where?: string }), second?: FindPackagesOptions) => {
    const { where = '.', ...options } = typeof first === 'object' ? first : { where: first, ...second };
    return findPackagesIn(resolve(root(), where), options);
  };
}

export function setupFileReader(root: () => string): (file?: string) => Extension[] {
  return (file = SETUP_FILE) => readSetupFileAt(resolve(root(), file), file, process.env);
}

/** The library as a project's own code imports it: paths start at that project, wherever the process stands. */
export function libraryFor(root: string): Library {
  return {
    defineSetup,
    defineCommand,
    PkgsetupError,
    findPackages: packageFinder(() => root),
    Extension,
    readSetupFile: setupFileReader(() => root),
    setup,
    runSetup,
  };
}

export interface SetupOptions {
  /** The command line, without the program's name. */
  args?: readonly string[];
  /** The project folder. Default: the current folder. */
  cwd?: string;
  /** Default: this process's environment. */
  env?: Environment;
  /** `init` reads only the script, `config` the config files too, `commandline` everything; `run` is the default. */
  stopAfter?: Stage;
  /** Whether to print as the command line does. Default: true for `setup`, false for `runSetup`. */
  print?: boolean;
}

export type SetupResult = RunRecord & Outcome;

const STAGES: readonly Stage[] = ['init', 'config', 'commandline', 'run'];

async function run(options: SetupOptions, source?: SetupSource): Promise<SetupResult> {
  const { args = [], cwd = process.cwd(), env = process.env, stopAfter, print } = options;
  if (stopAfter !== undefined && !STAGES.includes(stopAfter)) {
    throw new PkgsetupError('usage', `unknown stopAfter '${stopAfter}'`, {
      hint: `Use one of ${STAGES.join(', ')}.`,
    });
  }
  const transcript = new Transcript();
  try {
    const outcome = await execute({
      argv: args,
      cwd: resolve(cwd),
      env,
      stopAfter,
      transcript,
      libraryFor,
      description: typeof source === 'function' ? await source() : source,
      display: (root, detail) => (print ? new Terminal(root, detail, env) : undefined),
    });
    return { ...transcript.record, ...outcome };
  } catch (error) {
    throw asPkgsetupError(error);
  }
}

/** Runs a command line, by default this process's, on the project that `config` describes. */
export function setup(
  config: SetupSource,
  options: SetupOptions | readonly string[] = {},
): Promise<SetupResult> {
  const given = Array.isArray(options) ? { args: options } : (options as SetupOptions);
  return run({ args: process.argv.slice(2), print: true, ...given }, config);
}

/** Runs a command line on the project in a folder, or of a setup.config file. */
export function runSetup(
  project: string,
  args?: readonly string[],
  options?: SetupOptions,
): Promise<SetupResult>;
export function runSetup(project: string, options: SetupOptions): Promise<SetupResult>;
export function runSetup(
  project: string,
  second: readonly string[] | SetupOptions = {},
  third: SetupOptions = {},
): Promise<SetupResult> {
  const options = Array.isArray(second)
    ? { args: second, ...third }
    : { ...(second as SetupOptions), ...third };
  const path = resolve(options.cwd ?? '.', project);
  return run({ ...options, cwd: SCRIPT_NAMES.includes(basename(path)) ? dirname(path) : path });
}
