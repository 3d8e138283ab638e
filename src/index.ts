/// <reference types="node" preserve="true" />
import { basename, dirname, resolve } from 'node:path';
import { type FindPackages, packageFinder, setupFileReader } from './cli/library.js';
import { execute, type Outcome, type Stage } from './cli/run.js';
import { Terminal } from './cli/terminal.js';
import { type RunRecord, Transcript } from './cli/transcript.js';
import { SCRIPT_NAMES } from './config/script.js';
import type { SetupSource } from './engine/setup-config.js';
import type { Environment } from './host/process.js';
import { asPkgsetupError, PkgsetupError } from './project/errors.js';

export { type CommandContext, type CommandDefinition, defineCommand } from './engine/command.js';
export type { OptionSpec } from './engine/options.js';
export { defineSetup, type SetupConfig } from './engine/setup-config.js';
export { Extension } from './project/extension.js';
export type { Project } from './project/project.js';
export type { Action, Artifact } from './project/reporter.js';
export { PkgsetupError };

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

export const findPackages: FindPackages = packageFinder(() => process.cwd());

/** The extensions that a Setup file describes; by default the file `Setup`. */
export const readSetupFile = setupFileReader(() => process.cwd());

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
