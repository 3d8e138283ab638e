import { delimiter } from 'node:path';
import type { Additions } from '../compile/plan.js';
import type { Run } from '../engine/command.js';
import type { OptionSpecs } from '../engine/options.js';
import { expandHome } from '../files/home.js';
import { parseMacro } from '../project/extension.js';
import { badValue } from '../project/origin.js';
import { splitWords } from '../project/shell-words.js';
import { COMPILER_OPTIONS } from './options.js';

const FOLDERS = { type: 'list', phrases: true, valueName: 'dirs' } as const;

export const EXTENSION_OPTIONS = {
  inplace: { type: 'boolean', short: 'i', description: 'put the compiled modules among the sources too' },
  includeDirs: { ...FOLDERS, short: 'I', description: 'more folders to search for headers' },
  define: {
    type: 'list',
    phrases: true,
    short: 'D',
    valueName: 'macros',
    description: 'macros to define, each NAME or NAME=value',
  },
  undef: { type: 'list', short: 'U', valueName: 'macros', description: 'macros to undefine' },
  libraries: { type: 'list', short: 'l', valueName: 'names', description: 'more libraries to link' },
  libraryDirs: { ...FOLDERS, short: 'L', description: 'more folders to search for libraries' },
  rpath: { ...FOLDERS, short: 'R', description: 'folders to search for shared libraries at run time' },
  swig: { type: 'string', valueName: 'program', default: 'swig', description: 'the SWIG program' },
  swigOpts: { type: 'string', valueName: 'flags', description: 'more flags for SWIG' },
} as const satisfies OptionSpecs;

export const CLIB_OPTIONS = {
  buildClib: {
    type: 'path',
    short: 'b',
    valueName: 'dir',
    description: 'the folder for the libraries (default: the temporary folder)',
  },
} as const satisfies OptionSpecs;

export function extensionAdditions(run: Run): Additions {
  const { values, origins } = run.optionsOf(['build_ext'], EXTENSION_OPTIONS);
  const folders = (items: readonly string[]): string[] =>
    items
      .flatMap((item) => item.split(delimiter))
      .filter(Boolean)
      .map((folder) => expandHome(folder, run.host.home));
  return {
    includeDirs: folders(values.includeDirs),
    macros: [...values.define.map(parseMacro), ...values.undef],
    libraries: values.libraries,
    libraryDirs: folders(values.libraryDirs),
    runtimeLibraryDirs: folders(values.rpath),
    swig: values.swig,
    swigOpts: splitWords(values.swigOpts ?? '', origins.swigOpts),
  };
}

/** A project's own backend reads setup.cfg, and sees no other source of our options. */
export function refuseUnheardOptions(run: Run): void {
  const { compiler, platName, debug } = COMPILER_OPTIONS;
  const { inplace: _, ...forCompiler } = EXTENSION_OPTIONS;
  const specs = { compiler, platName, debug, ...forCompiler, ...CLIB_OPTIONS };
  const { origins } = run.optionsOf(['build_ext', 'build_clib', 'build'], specs);
  const given = Object.values(origins).find(({ source }) => source === 'command line');
  if (!given) return;
  const problem = `the project's own backend builds it (${run.runtime.handoverReason(run.project, 'build')}), and would not see this option`;
  throw badValue(given, problem, 'Set it under [build_ext] in setup.cfg, or use CFLAGS and LDFLAGS.');
}
