import type { PkgsetupError, Place } from '../project/errors.js';
import type { Project } from '../project/project.js';
import type { Workspaces } from './workspaces.js';

/** Another project that a member names, by its key or by its absolute folder. It need not be a member. */
export interface Reference {
  key?: string;
  folder?: string;
  /** Only for development, or optional. */
  weak: boolean;
}

/** As much of a member as its selection and its place in the order need. */
export interface Outline {
  name?: string;
  version?: string;
  placeOfName(): Place;
  references: Reference[];
  /** Why it is neither packed nor uploaded, as in `private`. */
  unpublished?: string;
  /** It only gathers dependencies, so there is nothing to build either. */
  isVirtual?: boolean;
}

/** The members that one file declares. */
export interface Declaration {
  file: string;
  /** Absolute. */
  folders: string[];
  /** The patterns that match no project. */
  unmatched: PkgsetupError[];
}

/** A language's share of a run on a whole workspace. */
export interface WorkspaceSupport {
  /** The workspace that the language's own tools see with its root at `folder`. */
  declaredAt(folder: string, workspaces: Workspaces): Promise<Declaration | undefined>;
  /** What the manifest says outright, with no code run; and what the project says, once it is loaded. */
  outline(folder: string, project?: Project): Promise<Outline>;
  /** Has the other members' ranges on `project` name the version that it is packed with. */
  shareVersion?(project: Project, workspaces: Workspaces): Promise<void>;
  /** The form in which two names are compared. */
  keyOf(name: string): string;
}
