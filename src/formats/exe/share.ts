import type { Run } from '../../engine/command.js';
import type { Runtimes } from '../../engine/runtimes.js';
import type { FileEntry } from '../../files/file-set.js';
import type { SourceTree } from '../../files/source-tree.js';
import type { Host } from '../../host/host.js';
import type { Project } from '../../project/project.js';
import type { Reporter } from '../../project/reporter.js';
import type { Launcher, Payload } from '../../target/payload.js';
import type { DependencyChoice, NamedRuntime } from '../bundle/options.js';
import type { Application, ExecutableWriter } from './application.js';

export interface StandaloneRequest {
  project: Project;
  tree: SourceTree;
  host: Host;
  report: Reporter;
  runtimes: Runtimes;
  run: Run;
  choice: DependencyChoice;
  /** The runtime to bundle, if the user has named its program or its folder. */
  named?: NamedRuntime;
}

/** What becomes an executable: a launcher, a project file that `console` lists, or one of the scripts. */
export type Program = { name: string } & (
  | { kind: 'launcher'; launcher: Launcher }
  | { kind: 'console' | 'script'; path: string }
);

export interface Standalone {
  application: Application;
  writer: ExecutableWriter;
  /** The shared libraries that the runtime needs in order to start, and those that only some modules need. */
  systemLibraries: { start: string[]; modules: string[] };
}

/** A runtime that has been found and checked, ready to travel with a project. */
export interface BundledRuntime {
  platform: string;
  /** Whether the runtime can run this one of the project's scripts. */
  runs(script: FileEntry): boolean;
  bundle(payload: Payload, programs: readonly Program[]): Promise<Standalone>;
}
