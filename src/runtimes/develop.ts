import type { FileEntry } from '../files/file-set.js';
import type { SourceTree } from '../files/source-tree.js';
import type { Payload } from '../install/payload.js';
import type { Scheme } from '../install/scheme.js';
import type { Project, RuntimeName } from '../project/project.js';
import type { Reporter } from '../project/reporter.js';
import type { Runtimes } from './runtimes.js';

export interface DevelopRequest {
  project: Project;
  tree: SourceTree;
  runtimes: Runtimes;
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

export const DEVELOP_SUPPORT: Record<RuntimeName, () => Promise<DevelopSupport>> = {
  python: () => import('./python/develop.js'),
  node: () => import('./node/develop.js'),
};
