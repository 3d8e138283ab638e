import type { Architecture } from './architectures.js';
import type { Relation } from './package.js';

/** A shared library that one binary loads from the system. */
export interface LibraryNeed {
  soname: string;
  /** The symbol versions that it asks for. */
  versions: readonly string[];
  is64Bit: boolean;
}

/** What differs between the package formats of Linux distributions. */
export interface LinuxRules {
  /** As messages call a package. */
  name: string;
  release: RegExp;
  /** What its list of files can't hold in a name. */
  unfitName: RegExp;
  architectureName(architecture: Architecture): string;
  /** What a package depends on for the program of a `#!` line, if anything. */
  interpreterPackage(program: string): string | undefined;
  /** What it depends on for one library; `all` are the needs of all its binaries. */
  libraryRelations(need: LibraryNeed, all: readonly LibraryNeed[]): Relation[];
}
