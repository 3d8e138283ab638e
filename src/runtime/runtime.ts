import type { NativeSupport } from '../compile/target.js';
import type { ManifestReader } from '../config/manifest.js';
import type { FileSet } from '../files/file-set.js';
import type { SourceTree } from '../files/source-tree.js';
import type { Host } from '../host/host.js';
import type { Project, RuntimeName } from '../project/project.js';
import type { Artifact, Reporter } from '../project/reporter.js';
import type { Workspaces } from '../repo/workspaces.js';
import type { RecordStore } from '../target/installed.js';
import type { Payload } from '../target/payload.js';
import type { DependencySupport } from './dependencies.js';
import type { DevelopSupport, DistributionSupport, Installer } from './installing.js';
import type { SdistContents, SdistRequest } from './sdist.js';
import type { Testing } from './testing.js';

export interface RuntimeSetting {
  host: Host;
  reporter: Reporter;
  workspaces: Workspaces;
  /** The `--python` option. */
  python(): string | undefined;
  /** The `--ignore-scripts` option. */
  ignoreScripts?(): boolean;
  /** The `--use-backend` option. */
  useBackend?(): boolean;
}

/** What the build commands, and any hooks, have produced. */
export interface Built {
  lib: FileSet;
  scripts: FileSet;
}

/** Everything that differs between Python and Node. Shared code asks this, and never which one it is. */
export interface Runtime extends ManifestReader {
  readonly name: RuntimeName;
  /** What stands before the colon when a package is installed by name. */
  readonly registry: string;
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
  sdist(request: SdistRequest): Promise<SdistContents>;
  /** Warns if the ecosystem's own tool, which does not know our artifacts, would pack these. */
  warnOfArtifacts?(
    project: Project,
    tree: SourceTree,
    artifacts: readonly Pick<Artifact, 'path'>[],
  ): Promise<void>;
  /** Why the project's own build tool does this stage in place of pkgsetup, if it does. */
  handoverReason(project: Project, stage: 'build' | 'sdist'): string | undefined;
  /** Why a setup.config could not say what the project's own files say, if that is known without trying. */
  conversionObstacle(project: Project): string | undefined;

  // Each of these loads its code only when it is asked for.
  native(project: Project): Promise<NativeSupport>;
  installer(): Promise<Installer>;
  records(): Promise<RecordStore>;
  develop(): Promise<DevelopSupport>;
  distributions(): Promise<DistributionSupport>;
  dependencies(): Promise<DependencySupport>;
  testing(): Promise<Testing>;
}
