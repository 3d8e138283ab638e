import type { FileSet } from '../files/file-set.js';
import type { SourceTree } from '../files/source-tree.js';
import type { Host } from '../host/host.js';
import type { Payload } from '../install/payload.js';
import type { Project, RuntimeName } from '../project/project.js';
import type { Reporter } from '../project/reporter.js';
import type { Installer } from './installer.js';

export interface RuntimeSetting {
  host: Host;
  reporter: Reporter;
  /** The `--python` option. */
  python(): string | undefined;
  /** The `--ignore-scripts` option. */
  ignoreScripts?(): boolean;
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
  buildFolderName(project: Project, folder: 'lib' | 'temp' | 'scripts', platName?: string): Promise<string>;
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
  /** The whole content of the sdist, if another tool must make it. */
  foreignSdist?(project: Project): Promise<FileSet | undefined>;

  installer(): Promise<Installer>;
}
