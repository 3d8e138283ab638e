import { join } from 'node:path';
import {
  COMPILERS,
  type CompilerName,
  UNSUPPORTED_COMPILERS,
  WINDOWS_PLATFORMS,
} from '../compile/compiler.js';
import type { Run } from '../engine/command.js';
import type { OptionSpecs, OptionValues } from '../engine/options.js';
import { badValue } from '../project/origin.js';
import { platformName } from '../project/platform.js';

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

/** A run compiles for one platform with one compiler, so these too are shared by the build commands. */
export const COMPILER_OPTIONS = {
  compiler: {
    type: 'string',
    short: 'c',
    valueName: 'type',
    inherit: ['build'],
    description: 'the type of compiler: unix, mingw32 or cygwin (default: the one for the platform)',
  },
  platName: {
    type: 'string',
    short: 'p',
    valueName: 'platform',
    inherit: ['build'],
    description: 'the platform to compile for, as in win-amd64 (default: this one)',
  },
  debug: {
    type: 'boolean',
    short: 'g',
    inherit: ['build'],
    description: 'compile for a debugger, without optimising',
  },
  parallel: {
    type: 'integer',
    short: 'j',
    inherit: ['build'],
    description: 'the most compilers to run at once (default: one for each core)',
  },
  helpCompiler: { type: 'boolean', description: 'list the types of compiler' },
} as const satisfies OptionSpecs;

export const SKIP_BUILD = {
  type: 'boolean',
  description: 'use what the build folder holds, without building',
} as const;

export function buildOptions(run: Run, sections: readonly string[] = []): OptionValues<typeof BUILD_OPTIONS> {
  return run.optionsOf([...sections, ...BUILD_COMMANDS], BUILD_OPTIONS).values;
}

/** Whether `command` is to rebuild everything. Unlike the folders, this is its own affair. */
export function isForced(run: Run, command: string): boolean {
  return run.optionsOf([command], { force: BUILD_OPTIONS.force }).values.force;
}

export interface CompilerChoice {
  name: CompilerName;
  /** Undefined when it is simply this machine's. */
  platform?: string;
  debug: boolean;
  parallel?: number;
}

export function compilerChoice(run: Run): CompilerChoice {
  const { values, origins } = run.optionsOf(BUILD_COMMANDS, COMPILER_OPTIONS);
  const { platName, debug, parallel } = values;
  const isWindows = WINDOWS_PLATFORMS.includes(platName ?? platformName());
  const name = values.compiler ?? (isWindows ? 'mingw32' : 'unix');
  if (!Object.hasOwn(COMPILERS, name)) {
    const problem = UNSUPPORTED_COMPILERS.includes(name)
      ? `the compiler '${name}' is not supported`
      : `unknown type of compiler '${name}'`;
    const hint = 'Use unix, or for Windows mingw32. To choose the program, as in clang, set CC.';
    throw badValue(origins.compiler, problem, hint);
  }
  if (platName !== undefined && !/^\w[\w.-]*$/.test(platName)) {
    throw badValue(
      origins.platName,
      `'${platName}' is not a platform`,
      'Write it like linux-x86_64 or win-amd64.',
    );
  }
  if (name === 'unix' ? isWindows : platName !== undefined && !isWindows) {
    const hint = `Use mingw32 for ${WINDOWS_PLATFORMS.join(', ')}, and unix for any other platform.`;
    throw badValue(
      origins.compiler,
      `the compiler '${name}' does not build for ${platName ?? platformName()}`,
      hint,
    );
  }
  const windows = isWindows ? platformName() : 'win-amd64';
  return {
    name: name as CompilerName,
    platform: platName ?? (name === 'unix' ? undefined : windows),
    debug,
    parallel,
  };
}

/** Whether the project's own build backend makes the whole library, compiled modules and scripts included. */
export function isHandedOver({ project, runtime }: Run): boolean {
  return runtime.handoverReason(project, 'build') !== undefined;
}

/** The platform that the project's extensions are compiled for, unless it is simply this machine's. */
export async function targetPlatform(run: Run): Promise<string | undefined> {
  const compiles = run.project.extModules?.length || run.project.libraries?.length;
  return compiles && !isHandedOver(run) ? compilerChoice(run).platform : undefined;
}

export function listCompilers(run: Run): { compilers: typeof COMPILERS } {
  for (const [name, description] of Object.entries(COMPILERS))
    run.report.print(`  --compiler=${name.padEnd(8)} ${description}`);
  return { compilers: COMPILERS };
}

export async function buildFolder(run: Run, folder: 'lib' | 'scripts' | 'temp'): Promise<string> {
  const options = buildOptions(run);
  const named = { lib: options.buildLib, scripts: options.buildScripts, temp: options.buildTemp }[folder];
  return (
    named ??
    join(options.buildBase, await run.runtime.buildFolderName(run.project, folder, await targetPlatform(run)))
  );
}
