import type { Project } from '../project/project.js';

/** What the commands of one member know of a run on a whole workspace. */
export interface Membership {
  /** Whether a command was skipped because it is for the other runtime. */
  hasSkipped: boolean;
  /** Returns when every member has come this far, or has finished. If one has failed, it throws instead. */
  waitForOthers(): Promise<void>;
  /** Throws if another member makes an artifact at one of these paths. */
  claim(paths: readonly string[]): void;
  /** The members whose artifacts land within this member's folder, and where. */
  neighbours(): { project: Pick<Project, 'name' | 'runtime'>; distFolders: readonly string[] }[];
}
