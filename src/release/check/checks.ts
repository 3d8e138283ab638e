import type { Runtimes } from '../../engine/runtimes.js';
import type { FileSet } from '../../files/file-set.js';
import type { SourceTree } from '../../files/source-tree.js';
import type { Host } from '../../host/host.js';
import type { Problems } from '../../project/problems.js';
import type { Project } from '../../project/project.js';
import type { Distribution } from '../distribution.js';

export interface CheckScope {
  host: Host;
  runtimes: Runtimes;
  problems: Problems;
  /** Whether to render a description in reStructuredText. */
  restructuredtext: boolean;
}

/** A registry's share of `check`. */
export interface Checks {
  /** What joins the parts of a package's name. */
  separator: string;
  /** The project may be invalid, and then `lib` may be missing. */
  project(scope: CheckScope, project: Project, tree: SourceTree, lib: FileSet | undefined): Promise<void>;
  distribution(scope: CheckScope, distribution: Distribution): Promise<void>;
}
