import type { FileSet } from '../files/file-set.js';
import type { SourceTree } from '../files/source-tree.js';
import type { Host } from '../host/host.js';
import type { Problems } from '../project/problems.js';
import type { Project, RuntimeName } from '../project/project.js';
import type { Distribution } from '../publish/distribution.js';
import type { Runtimes } from './runtimes.js';

export interface CheckScope {
  host: Host;
  runtimes: Runtimes;
  problems: Problems;
  /** Whether to render a description in reStructuredText. */
  restructuredtext: boolean;
}

/** The runtime's share of `check`. */
export interface Checking {
  /** What joins the parts of a package's name. */
  separator: string;
  /** The project may be invalid, and then `lib` may be missing. */
  project(scope: CheckScope, project: Project, tree: SourceTree, lib: FileSet | undefined): Promise<void>;
  distribution(scope: CheckScope, distribution: Distribution): Promise<void>;
}

export const CHECKING: Record<RuntimeName, () => Promise<Checking>> = {
  python: async () => (await import('./python/checking.js')).pythonChecking,
  node: async () => (await import('./node/checking.js')).nodeChecking,
};
