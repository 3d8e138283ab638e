import { join } from 'node:path';
import type { Run } from '../engine/command.js';
import type { OptionSpecs, OptionValues } from '../engine/options.js';

/** A run has one build folder, so whichever of these commands names it, names it for all. */
export const BUILD_COMMANDS = ['build_py', 'build_clib', 'build_ext', 'build_scripts', 'build'];

export const BUILD_OPTIONS = {
  buildBase: {
    type: 'path',
    valueName: 'dir',
    default: 'build',
    inherit: ['build'],
    description: 'the folder for all build output',
  },
  buildLib: {
    type: 'path',
    valueName: 'dir',
    inherit: ['build'],
    description: 'the folder for modules (default: lib in the build base)',
  },
  buildScripts: {
    type: 'path',
    valueName: 'dir',
    inherit: ['build'],
    aliases: ['buildDir'],
    description: 'the folder for scripts',
  },
  buildTemp: {
    type: 'path',
    valueName: 'dir',
    inherit: ['build'],
    description: 'the folder for temporary build files',
  },
  force: {
    type: 'boolean',
    short: 'f',
    inherit: ['build'],
    description: 'rebuild every file, changed or not',
  },
  executable: {
    type: 'string',
    short: 'e',
    valueName: 'program',
    inherit: ['build'],
    description: "the interpreter for the scripts' #! line",
  },
} as const satisfies OptionSpecs;

export const SKIP_BUILD = {
  type: 'boolean',
  description: 'use what the build folder holds, without building',
} as const;

export function buildOptions(run: Run, sections: readonly string[] = []): OptionValues<typeof BUILD_OPTIONS> {
  return run.optionsOf([...sections, ...BUILD_COMMANDS], BUILD_OPTIONS).values;
}

export async function buildFolder(run: Run, folder: 'lib' | 'scripts' | 'temp'): Promise<string> {
  const options = buildOptions(run);
  const named = { lib: options.buildLib, scripts: options.buildScripts, temp: options.buildTemp }[folder];
  return named ?? join(options.buildBase, await run.runtime.buildFolderName(run.project, folder));
}
