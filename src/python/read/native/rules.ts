import type { FileSet } from '../../../files/file-set.js';
import type { SourceTree } from '../../../files/source-tree.js';
import type { MetadataField } from '../../../project/core-metadata.js';
import type { Project } from '../../../project/project.js';
import type { ChosenFiles } from '../backend.js';
import type { freezePyproject } from '../frozen-pyproject.js';

/** One of a wheel's folders beside the library. */
export type WheelFolder = 'scripts' | 'data' | 'headers' | 'distInfo';

/** What one backend makes of one project. `project` is the description with every override merged in. */
export interface BackendRules {
  /** As messages call the backend. */
  name: string;
  /** The fields of PKG-INFO and METADATA. */
  metadata(project: Project, licenseFiles: readonly string[]): MetadataField[];
  /** The text after the fields. Default: the long description. */
  metadataBody?(project: Project): string | undefined;
  /** Whether the licence files lie in .dist-info itself, as they did before PEP 639. */
  hasFlatLicenses?: boolean;
  /** The sdist's files but PKG-INFO. */
  sdist(project: Project, tree: SourceTree): ChosenFiles | Promise<ChosenFiles>;
  library(project: Project, tree: SourceTree): ChosenFiles | Promise<ChosenFiles>;
  /** The files of that folder. Those of `distInfo` come on top of METADATA, entry_points.txt and the licences. */
  wheelFolder?(project: Project, tree: SourceTree, folder: WheelFolder): FileSet;
  /** `py3` or `py2.py3`. Default: `py3`. */
  pythonTag?(project: Project): string;
  /** See `Backend`. */
  generatedSources?(project: Project): FileSet;
  /** Writes overridden keys into the text of pyproject.toml, where [project] is not all that describes it. */
  freeze?: typeof freezePyproject;
}
