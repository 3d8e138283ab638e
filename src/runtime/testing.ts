import type { FileSet } from '../files/file-set.js';
import type { SourceTree } from '../files/source-tree.js';
import type { Host } from '../host/host.js';
import type { System } from '../host/system.js';
import { PkgsetupError } from '../project/errors.js';
import type { Sourced } from '../project/origin.js';
import type { Project } from '../project/project.js';
import type { Payload } from '../target/payload.js';

export interface TestRequest {
  project: Project;
  tree: SourceTree;
  host: Host;

  payload: Payload;
  installed: boolean;
  suite: Sourced<string | undefined>;
  runner: Sourced<string | undefined>;
  doctest: Sourced<boolean>;
  /** Passed on to the runner. */
  args: readonly string[];
}

export interface Verdict {
  status: number;
  /** How many tests ran, where the runner tells. */
  tests?: number;
}

export interface TestPlan {
  runner: string;
  /** The programs that `execute` runs. */
  commands: string[][];
  /** `artifact` is what to install in place of the payload: the files of an archive that this run made. */
  execute(system: System, scratch: string, artifact?: { name: string; files: FileSet }): Promise<Verdict>;
}

export interface Testing {
  plan(request: TestRequest): Promise<TestPlan>;
}

export function noTests(hint: string): PkgsetupError {
  return new PkgsetupError('no-tests', 'no tests were found', { hint });
}
