/** A macro's name and its value; no value defines it as the compiler's `-DNAME` does. */
export type Macro = [name: string, value: string | null];

/** A compiled module: a Python extension or a Node-API addon. */
export interface ExtensionSpec {
  name: string;
  sources: string[];
  includeDirs?: string[];
  defineMacros?: Macro[];
  undefMacros?: string[];
  libraryDirs?: string[];
  libraries?: string[];
  runtimeLibraryDirs?: string[];
  extraObjects?: string[];
  extraCompileArgs?: string[];
  extraLinkArgs?: string[];
  exportSymbols?: string[];
  swigOpts?: string[];
  depends?: string[];
  language?: string;
  optional?: boolean;
  pyLimitedApi?: boolean;
}

/** A static library that `build_clib` makes and every extension links. */
export interface LibrarySpec {
  name: string;
  sources: string[];
  includeDirs?: string[];
  macros?: Macro[];
  cflags?: string[];
  depends?: string[];
}
