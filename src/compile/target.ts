import type { FileSet } from '../files/file-set.js';
import type { ExtensionSpec, Macro } from '../project/extension.js';
import type { LinkJob } from './compiler.js';
import type { ToolDefaults } from './tools.js';

/** What a runtime asks of the modules that it is to load. */
export interface NativeTarget {
  /** The `unix` compiler's settings. */
  defaults: ToolDefaults;
  includeDirs: string[];
  libraryDirs: string[];
  /** The runtime's header, and what to do when it is missing. */
  header: { name: string; hint: string; isExpected: boolean };
  /** What to do when a compiler misses one of these other headers. */
  hints?: Readonly<Record<string, string>>;
  /** How SWIG is told of this runtime, if it can be. */
  swigFlag?: string;
  imports?: LinkJob['imports'];
  suffix(extension: ExtensionSpec): string;
  macros(extension: ExtensionSpec): Macro[];
  /** The runtime's own libraries, given the folders that the link searches. */
  libraries(extension: ExtensionSpec, folders: readonly string[]): string[];
}

/** The runtime's share of a native build. */
export interface NativeSupport {
  /** `platform` is given when it is not simply this machine's. */
  target(platform: string | undefined): Promise<NativeTarget>;
  /** The project's folder for the files of this folder of the built library. */
  sourceFolder(folder: string): string;
  /** Makes the library say which platform it is for, where its own files say that. */
  label(lib: FileSet, platform: string | undefined): void;
}
