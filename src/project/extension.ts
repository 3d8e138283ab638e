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

/** How the file of a compiled module ends. */
export const BINARY = /\.(so|pyd|node)$/;

/** Where an extension lies in the built library, without its suffix. */
export function extensionPath(project: { extPackage?: string }, { name }: { name: string }): string {
  return `${project.extPackage ?? ''}.${name}`.split(/[./]/).filter(Boolean).join('/');
}

export type ExtensionOptions = Omit<ExtensionSpec, 'name' | 'sources'>;

interface ExtensionConstructor {
  new (name: string, sources: string[], options?: ExtensionOptions): ExtensionSpec;
  new (name: string, options: ExtensionOptions & { sources: string[] }): ExtensionSpec;
  new (spec: ExtensionSpec): ExtensionSpec;
}

export type Extension = ExtensionSpec;

/** Describes a compiled module. Its fields are checked with the rest of the description. */
export const Extension = class Extension {
  constructor(first: string | ExtensionSpec, second?: string[] | object, options?: ExtensionOptions) {
    const rest = Array.isArray(second) || typeof second === 'string' ? { sources: second } : second;
    Object.assign(this, typeof first === 'object' ? first : { name: first }, rest, options);
  }
} as ExtensionConstructor;

/** Reads `NAME` or `NAME=value`. */
export function parseMacro(text: string): Macro {
  const [name = '', ...value] = text.split('=');
  return [name, value.length > 0 ? value.join('=') : null];
}

export function formatMacro([name, value]: Macro): string {
  return value === null ? name : `${name}=${value}`;
}
