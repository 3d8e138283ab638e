import { relative } from 'node:path';
import { LANGUAGES } from '../../engine/runtimes.js';
import type { Session } from '../../engine/session.js';
import { toSlashes } from '../../files/paths.js';
import type { Environment } from '../../host/process.js';
import { asPkgsetupError, type PkgsetupError } from '../../project/errors.js';
import { InvalidProject } from '../../project/problems.js';
import type { Project, RuntimeName } from '../../project/project.js';
import type { Need } from '../../repo/graph.js';
import type { Outline } from '../../repo/outline.js';
import type { Workspaces } from '../../repo/workspaces.js';
import type { Chain } from '../chain.js';
import type { Sources } from '../sources.js';
import { type MemberOutcome, Transcript } from '../transcript.js';
import type { MemberFolder } from './discovery.js';

/** One member's part in a run: what is known of it so far, and how it ended. */
export class Member {
  readonly folder: string;
  /** From the workspace's root, with forward slashes. */
  readonly path: string;
  /** Whether a package manager lists it, and so has a say in what it is. */
  readonly isManaged: boolean;
  readonly transcript = new Transcript();
  runtime?: RuntimeName;
  outline?: Outline;
  /** Whether another member has its name, so that output must call it by its folder. */
  hasNamesake = false;
  /** The environment of its own code, if it has any. */
  env?: Environment;
  hostEnv?: Environment;
  sources?: Sources;
  chain?: Chain;
  session?: Session;
  distFolders: readonly string[] = [];
  needs: Need<Member>[] = [];
  /** `named` is by its very name or folder. */
  selection?: 'matched' | 'named';
  /** The commands that it is to run. */
  steps: string[] = [];
  outcome?: MemberOutcome;
  reason?: string;
  error?: PkgsetupError;
  private isLoaded = false;

  constructor(root: string, { folder, runtime }: MemberFolder) {
    this.folder = folder;
    this.path = toSlashes(relative(root, folder)) || '.';
    this.runtime = runtime;
    this.isManaged = runtime !== undefined;
  }

  get label(): string {
    return (!this.hasNamesake && this.outline?.name) || this.path;
  }

  get isVirtual(): boolean {
    return this.isManaged && this.selection !== 'named' && Boolean(this.outline?.isVirtual);
  }

  /** Why it is neither packed nor uploaded. */
  get heldBack(): string | undefined {
    if (this.isVirtual) return 'not a package';
    return this.selection === 'named' ? undefined : this.outline?.unpublished;
  }

  stop(reason: string): void {
    this.outcome = 'stopped';
    this.reason = reason;
  }

  /** Lets go of the file lists, so that memory does not grow with the members that have finished. */
  release(): void {
    this.session = undefined;
    this.sources = undefined;
  }

  /** Keeps the first fault, which counts only if the member has work to do. */
  async attempt(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      this.error ??= asPkgsetupError(error);
    }
  }

  async readOutline(project?: Project): Promise<void> {
    if (this.runtime)
      this.outline = await (await LANGUAGES[this.runtime].workspaces()).outline(this.folder, project);
  }

  async shareVersion(workspaces: Workspaces): Promise<void> {
    const project = this.session?.loadedProject;
    // A member that sits this run out is not released with the version that was typed.
    if (!project || (this.steps.length === 0 && project.origins.version?.source === 'command line')) return;
    await (await LANGUAGES[project.runtime].workspaces()).shareVersion?.(project, workspaces);
  }

  /** Loads the project, which may run its code, or its build backend. */
  async load(): Promise<void> {
    const { session } = this;
    if (!session || this.error || this.isLoaded) return;
    this.isLoaded = true;
    await this.attempt(async () => {
      // Its commands meet these faults again, and `check` lists them all.
      const project = await session.loadProject().catch((error: unknown) => {
        if (error instanceof InvalidProject) return error.project;
        throw error;
      });
      await this.readOutline(project);
    });
  }
}
