import { resolve } from 'node:path';
import type { Library } from '../config/module-loader.js';
import { readSetupFileAt, SETUP_FILE } from '../config/setup-file.js';
import { defineCommand } from '../engine/command.js';
import { defineSetup } from '../engine/setup-config.js';
import { type FindPackagesOptions, findPackagesIn } from '../files/find-packages.js';
import { PkgsetupError } from '../project/errors.js';
import { Extension } from '../project/extension.js';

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
  const later =
    (name: 'setup' | 'runSetup') =>
    async (...args: [never, never]) =>
      (await import('../index.js'))[name](...args);
  return {
    defineSetup,
    defineCommand,
    PkgsetupError,
    findPackages: packageFinder(() => root),
    Extension,
    readSetupFile: setupFileReader(() => root),
    setup: later('setup'),
    runSetup: later('runSetup'),
  };
}
