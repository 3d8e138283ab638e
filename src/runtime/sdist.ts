import type { FileSet } from '../files/file-set.js';
import type { ManifestRule } from '../files/manifest-template.js';
import type { Selection } from '../files/selection.js';
import type { SourceTree } from '../files/source-tree.js';
import type { Project } from '../project/project.js';

/** How one kind of project uses MANIFEST.in. */
export interface ManifestDialect {
  /** The modules and package data that an sdist holds by default, and the customary files. */
  defaults(): Promise<Selection>;
  /** Whether build/ and dist/ hold only output, so that no rule takes files from them. */
  prunesOutputFolders: boolean;
  /** More folders at the project's top that no rule takes files from. */
  prunes?: readonly string[];
  /** A line that is no rule gets a warning, not an error. */
  isLenient?: boolean;
  /** A MANIFEST that was written by hand is not read. */
  ignoresManifest?: boolean;
  /** Has the last word, after the rules. */
  finish?(files: Selection, rules: readonly ManifestRule[]): void;
}

export interface SdistRequest {
  project: Project;
  tree: SourceTree;
  /** Chooses files as distutils does: the defaults, then MANIFEST.in, under the options of the command. */
  applyManifest(dialect: ManifestDialect): Promise<Selection>;
}

export interface SdistContents {
  selection: Selection;
  /** False if a backend's own rules chose the files. */
  followsManifest: boolean;
  /** All that the sdist holds, without its top folder: the chosen files, `staged`, and the generated ones. */
  files(staged: FileSet): Promise<FileSet>;
}
