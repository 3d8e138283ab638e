import type { FileSet } from '../files/file-set.js';
import type { Bytecode } from '../install/install.js';
import type { Layout } from '../install/layout.js';
import type { Payload } from '../install/payload.js';
import type { Scheme, SchemeTable } from '../install/scheme.js';
import type { Site } from '../install/site.js';
import type { RuntimeName } from '../project/project.js';

export interface LayoutOptions {
  /** The interpreter that scripts and launchers start; by default, the chosen one. */
  executable?: string;
}

/** The runtime's share of an install. */
export interface Installer {
  readonly runtime: RuntimeName;
  schemeTable(distribution: Pick<Payload, 'name' | 'version'>): Promise<SchemeTable>;
  layout(payload: Payload, scheme: Scheme, options?: LayoutOptions): Promise<Layout>;
  /** The files on `site` that the new version takes over from an old one, by layout path. */
  carriedOver?(payload: Payload, site: Site): FileSet;
  /** The files that record an install of `files`; `derived`, the bytecode, is not read before the record is. */
  record(payload: Payload, scheme: Scheme, files: FileSet, derived?: Iterable<string>): FileSet;
  /** Plans the bytecode of the installed modules, at each optimisation level. */
  bytecode(modules: FileSet, levels: readonly number[]): Promise<Bytecode | undefined>;
  /** Why the runtime's owner forbids an install into this scheme, if it does. */
  objection(scheme: Scheme): Promise<string | undefined>;
  /** What the user must still do before the install works: dependencies, search paths. */
  advice(payload: Payload, scheme: Scheme): Promise<string[]>;
}
