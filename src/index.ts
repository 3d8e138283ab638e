/// <reference types="node" preserve="true" />
import { type FindPackages, packageFinder, setupFileReader } from './cli/library.js';

export { runSetup, type SetupOptions, type SetupResult, setup } from './cli/library.js';
export { type CommandContext, type CommandDefinition, defineCommand } from './engine/command.js';
export type { OptionSpec } from './engine/options.js';
export { defineSetup, type SetupConfig } from './engine/setup-config.js';
export { PkgsetupError } from './project/errors.js';
export { Extension } from './project/extension.js';
export type { Project } from './project/project.js';
export type { Action, Artifact } from './project/reporter.js';

export const findPackages: FindPackages = packageFinder(() => process.cwd());

/** The extensions that a Setup file describes; by default the file `Setup`. */
export const readSetupFile = setupFileReader(() => process.cwd());
