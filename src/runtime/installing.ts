import type { FileEntry, FileSet } from '../files/file-set.js';
import type { SourceTree } from '../files/source-tree.js';
import type { Project, RuntimeName } from '../project/project.js';
import type { Reporter } from '../project/reporter.js';
import type { InstallTarget } from '../target/install-target.js';
import type { Layout } from '../target/layout.js';
import type { Payload } from '../target/payload.js';
import type { Scheme, SchemeTable } from '../target/scheme.js';
import type { Bytecode } from '../target/upgrade.js';

export interface LayoutOptions {
  /** The interpreter that scripts and launchers start; by default, the chosen one. */
  executable?: string;
  /** Launchers find the scheme's modules by themselves, where the runtime would not look there. */
  findsLibrary?: boolean;
}

export interface AdviceOptions {
  extras?: readonly string[];
  /** The install has fetched all that it needs. */
  hasDependencies?: boolean;
}

/** The runtime's share of an install. */
export interface Installer {
  readonly runtime: RuntimeName;
  schemeTable(distribution: Pick<Payload, 'name' | 'version'>): Promise<SchemeTable>;
  layout(payload: Payload, scheme: Scheme, options?: LayoutOptions): Promise<Layout>;
  /** The files on `target` that the new version takes over from an old one, by layout path. */
  keptFiles?(payload: Payload, target: InstallTarget): FileSet;
  /** The files that record an install of `files`; `derived`, the bytecode, is not read before the record is. */
  record(payload: Payload, scheme: Scheme, files: FileSet, derived?: Iterable<string>): FileSet;
  /** Plans the bytecode of the installed modules, at each optimisation level. */
  bytecode(modules: FileSet, levels: readonly number[]): Promise<Bytecode | undefined>;
  /** Why the runtime's owner forbids an install into this scheme, if it does. */
  objection(scheme: Scheme): Promise<string | undefined>;
  /** What the user must still do before the install works: dependencies, search paths. */
  advice(payload: Payload, scheme: Scheme, options?: AdviceOptions): Promise<string[]>;
}

export interface DevelopRequest {
  project: Project;
  tree: SourceTree;
  report: Reporter;
  scheme: Scheme;
  /** Each file of its library names its place among the sources, if it has one. */
  payload: Payload;
  /** Writes the build folder, for code that runs only once it is built. */
  build(): Promise<{ base: string; lib: string }>;
}

/** The runtime's share of `develop`. */
export interface DevelopSupport {
  /** The payload with a library that only points at the project. */
  editablePayload(request: DevelopRequest): Promise<Payload>;
  /** A stand-in that runs the script at `source`, if it is in the runtime's language. */
  scriptStub(script: FileEntry, source: string): string | undefined;
}

/** The folder or archive that the user asked to install. */
export interface InstallSource {
  /** Absolute. */
  path: string;
  /** As messages call it. */
  shown: string;
  isFolder: boolean;
}

/** A distribution that needs no build. */
export interface Prebuilt {
  payload: Payload;
  /** Moves the files for which the format asks another place than a payload can name. */
  relocate?(layout: Layout, scheme: Scheme): Layout;
}

/** The runtime's share of `install PATH`. */
export interface DistributionSupport {
  /** Starts what the archive's name shows will be needed, so that it runs while the archive is read. */
  anticipate?(source: InstallSource): void;
  /** The checked distribution, if the archive is in the runtime's built format. */
  readPrebuilt(archive: FileSet, source: InstallSource): Promise<Prebuilt | undefined>;
  /** Refuses a payload that does not suit this machine, and notes in it where it came from. */
  accept(payload: Payload, source: InstallSource): Promise<void>;
}
