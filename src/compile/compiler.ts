import type { Macro } from '../project/extension.js';
import type { Language } from './languages.js';

/** Paths in a job are absolute, or relative to the project folder, where every command runs. */
export interface CompileJob {
  source: string;
  language: Language;
  object: string;
  /** Where the compiler lists the headers that it read. */
  depfile: string;
  includeDirs: readonly string[];
  /** Applied in order; a plain name undefines. */
  macros: readonly (Macro | string)[];
  extraArgs: readonly string[];
}

export interface LinkJob {
  objects: readonly string[];
  output: string;
  isCxx: boolean;
  libraryDirs: readonly string[];
  libraries: readonly string[];
  runtimeLibraryDirs: readonly string[];
  exportSymbols: readonly string[];
  /** The program that loads the module, and the functions that the module takes from it. */
  imports?: { program: string; symbols: readonly string[] };
  extraArgs: readonly string[];
}

/** One program run. What it reads and writes decides when it runs. */
export interface Invocation {
  command: string[];
  inputs: string[];
  outputs: string[];
  /** Text files that must be written before it runs. */
  texts?: Record<string, string>;
  /** The output in which it lists, in make's syntax, the further files that it read. */
  depfile?: string;
  /** Where it looks for those, so that a new file there may hide one of them. */
  searchFolders?: readonly string[];
  /** What to do if the program is not installed. */
  missingHint: string;
}

/** Turns jobs into commands. It runs nothing. */
export interface Compiler {
  compile(job: CompileJob): Invocation;
  archive(objects: readonly string[], output: string): Invocation;
  link(job: LinkJob): Invocation[];
}

export const COMPILERS = {
  unix: 'gcc, clang, or another compiler that takes their flags',
  mingw32: 'MinGW-w64, for Windows binaries; on other systems it cross-compiles',
  cygwin: 'the same as mingw32',
} as const;

export type CompilerName = keyof typeof COMPILERS;

export const UNSUPPORTED_COMPILERS = ['msvc', 'bcpp'];

export const WINDOWS_PLATFORMS = ['win-amd64', 'win32', 'win-arm64'];
