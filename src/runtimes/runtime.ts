import type { FileSet } from '../files/file-set.js';
import type { SourceTree } from '../files/source-tree.js';
import type { Host } from '../host/host.js';
import type { Layout } from '../install/layout.js';
import type { Payload } from '../install/payload.js';
import type { Scheme, SchemeTable } from '../install/scheme.js';
import type { Project, RuntimeName } from '../project/project.js';
import type { Reporter } from '../project/reporter.js';

export interface RuntimeSetting {
  host: Host;
  reporter: Reporter;
  /** The `--python` option. */
  python(): string | undefined;
}

/** What the build commands, and any hooks, have produced. */
export interface Built {
  lib: FileSet;
  scripts: FileSet;
}

/** Everything that differs between Python and Node. Shared code asks this, and never which one it is. */
export interface Runtime {
  readonly name: RuntimeName;
  /** Checks names, versions and requirements, and returns the project with them in normal form. */
  validate(project: Project): Project;
  /** `NAME-VERSION`, as file names spell it. */
  stem(project: Pick<Project, 'name' | 'version'>): string;

  /** The name of a folder under build/. */
  buildFolderName(project: Project, folder: 'lib' | 'temp' | 'scripts'): Promise<string>;
  /** What build/lib holds. `generated` is what hooks have already added to it. */
  library(project: Project, tree: SourceTree, generated: FileSet): Promise<FileSet>;
  /** Points the `#!` line of the runtime's own scripts at `executable`, by default the interpreter. */
  bindScripts(scripts: FileSet, executable?: string): Promise<FileSet>;
  payload(project: Project, tree: SourceTree, built: Built): Promise<Payload>;

  /** The modules and package data that an sdist holds by default, and the runtime's customary files. */
  sourceFiles(project: Project, tree: SourceTree): Promise<string[]>;
  /** Whether build/ and dist/ hold only output, so that no MANIFEST.in rule takes files from them. */
  readonly prunesOutputFolders: boolean;
  /** PKG-INFO, and whatever else the ecosystem's own installer needs beside `sources`. */
  sdistAdditions(project: Project, tree: SourceTree, sources: FileSet): Promise<FileSet>;

  installer(): Promise<Installer>;
}

export interface LayoutOptions {
  /** The interpreter that scripts and launchers start; by default, the chosen one. */
  executable?: string;
}

/** The runtime's share of an install. */
export interface Installer {
  schemeTable(distribution: Pick<Payload, 'name' | 'version'>): Promise<SchemeTable>;
  layout(payload: Payload, scheme: Scheme, options?: LayoutOptions): Promise<Layout>;
  /** The files that record an install of `files`; `derived` are files made afterwards, such as bytecode. */
  record(payload: Payload, scheme: Scheme, files: FileSet, derived?: readonly string[]): FileSet;
  /** Plans the bytecode of the installed modules, at each optimisation level. */
  bytecode(modules: FileSet, levels: readonly number[]): Promise<Bytecode | undefined>;
  /** Why the runtime's owner forbids an install into this scheme, if it does. */
  objection(scheme: Scheme): Promise<string | undefined>;
  /** What the user must still do before the install works: dependencies, search paths. */
  advice(payload: Payload, scheme: Scheme): Promise<string[]>;
}

export interface Bytecode {
  /** Layout paths. */
  paths: string[];
  command: string[];
  /** The command's input, given where each layout path is on disk. */
  input(locate: (path: string) => string): string;
}
