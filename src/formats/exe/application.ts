import { createHash } from 'node:crypto';
import type { FileSet } from '../../files/file-set.js';
import type { System } from '../../host/system.js';

export interface Command {
  name: string;
  /** The script among the application's files that the runtime starts. */
  entry: string;
}

/** What each executable of a project unpacks on its first run. */
export interface Application {
  /** `NAME-VERSION` */
  stem: string;
  files: FileSet;
  commands: Command[];
}

/** Makes the executables of one application. */
export interface ExecutableWriter {
  /** The programs that `write` runs, without their temporary names. */
  steps: string[][];
  /** `paths` has one path for each command. */
  write(system: System, paths: readonly string[]): Promise<void>;
}

/** The folder that the files are unpacked into. Other contents get another folder. */
export function folderName({ stem, files }: Application): string {
  const hash = createHash('sha256');
  for (const { path, mode, link, content, isFolder } of files)
    hash.update(JSON.stringify([isFolder ? `${path}/` : path, mode, link])).update(content.sha256());
  return `${stem.replace(/[^\w.-]/g, '_').slice(0, 40)}-${hash.digest('hex').slice(0, 16)}`;
}
