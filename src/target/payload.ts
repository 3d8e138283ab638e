import type { FileSet } from '../files/file-set.js';
import { someOf } from '../project/words.js';

/** A command that an install makes a launcher for. */
export interface Launcher {
  name: string;
  /** Python: `module:function`. Node: a path in the package. */
  target: string;
  gui: boolean;
}

export const PARTS = ['lib', 'scripts', 'data', 'headers'] as const;
export type Part = (typeof PARTS)[number];

/** A built distribution, before any scheme: every install and every built format starts from one. */
export interface Payload extends Record<Part, FileSet> {
  name: string;
  version: string;
  /** What goes into site-packages, or the package root. */
  lib: FileSet;
  /** Not yet bound to an interpreter. */
  scripts: FileSet;
  /** Relative to the scheme's data folder, or absolute. The only part that may hold empty folders. */
  data: FileSet;
  headers: FileSet;
  /** Python: the files of .dist-info that do not depend on the install. */
  metadata: FileSet;
  launchers: Launcher[];
  /** PEP 508 requirements, or `name@range`. */
  requirements: string[];
  /** False if it holds compiled code. */
  pure: boolean;
  /** The project folder, if the payload only points at the sources there. */
  editable?: string;
  /** Nobody asked for it by name. */
  isDependency?: boolean;
}

/** For a format whose installers make only the folders that hold a file. */
export function withoutEmptyFolders(payload: Payload, format: string, warn: (text: string) => void): Payload {
  const folders = payload.data.folders();
  if (folders.length === 0) return payload;
  warn(
    `${format} can't install an empty folder, so it leaves out ${someOf(folders)}. List a file there to keep it`,
  );
  return { ...payload, data: payload.data.withoutFolders() };
}
