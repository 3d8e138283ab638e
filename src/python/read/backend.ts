import type { FileSet } from '../../files/file-set.js';
import type { Selection } from '../../files/selection.js';
import type { SourceTree } from '../../files/source-tree.js';
import type { MetadataExtras } from '../../project/core-metadata.js';
import type { Project } from '../../project/project.js';
import type { HandoverStage } from '../../project/python-facts.js';
import type { Built } from '../../runtime/runtime.js';
import type { SdistContents, SdistRequest } from '../../runtime/sdist.js';
import type { Payload } from '../../target/payload.js';
import type { WheelTag } from '../wheel/tag.js';

export interface ChosenFiles {
  files: FileSet;
  /** The rule that chose each of them. */
  selection: Selection;
}

export interface BackendWheel {
  payload: Payload;
  /** The tag, if the backend has decided it. */
  tag?: WheelTag;
  /** Whether compiled code is tagged abi3 without an option that says so. */
  isStableAbi?: boolean;
}

/** A project's metadata and files as its build backend has them. `project` has every override merged in. */
export interface Backend {
  /** The text of PKG-INFO or METADATA that the description gives. */
  coreMetadata(project: Project, tree: SourceTree, leastVersion: MetadataExtras['leastVersion']): string;
  /** The files of .dist-info, without a build. */
  distInfo(project: Project, tree: SourceTree): Promise<FileSet>;
  sdist(request: SdistRequest): Promise<SdistContents>;
  /** What goes into site-packages, before anything is compiled. */
  library(project: Project, tree: SourceTree): Promise<ChosenFiles>;
  /** The built library with the scripts, data and metadata: what every install and built format holds. */
  payload(project: Project, tree: SourceTree, built: Built): Promise<Payload>;
  /** Why a setup.config could not say what the project's own files say. */
  conversionObstacle(project: Project): string | undefined;

  /** The backend whose own settings choose the files, where `packages` and MANIFEST.in say nothing. */
  readonly chosenBy?: string;
  /** For a wheel that is not simply the payload, which `build` gives. */
  wheel?(project: Project, build: () => Promise<Payload>): Promise<BackendWheel>;
  /** For an egg that is not simply the payload. */
  egg?(project: Project, tree: SourceTree, payload: Payload): Promise<Payload>;
  /** Whether the project says that it runs from a zip file. */
  isZipSafe?(project: Project): boolean | undefined;
  /** For a library of copies: the same files, each naming its source where it has one. */
  traceSources?(project: Project, tree: SourceTree, lib: FileSet): FileSet;
  /**
   * The files that the real backend writes among the sources, such as a version file, by their paths in the project.
   * The artifacts hold these very contents; only `develop` writes them.
   */
  generatedSources?(project: Project): FileSet;
  /** Why the real backend does this stage, if it does. */
  handoverReason?(stage: HandoverStage): string | undefined;
}

/** A symbol follows every copy of a project, and stays out of its JSON and its exported type. */
export const BACKEND = Symbol('backend');

export function backendOf(project: Project): Backend {
  return (project as Project & { [BACKEND]: Backend })[BACKEND];
}
