import { posix } from 'node:path';
import { FileSet } from '../files/file-set.js';
import { below, joinPath } from '../files/paths.js';
import type { Part } from './payload.js';
import type { Scheme } from './scheme.js';

/** Each part's files, by the absolute path that they have once installed, with forward slashes. */
export type Layout = Record<Part, FileSet>;

/** One of a scheme's folders, as the paths of a FileSet spell it. */
export function schemePath(scheme: Scheme, folder: string, ...names: string[]): string {
  return joinPath(scheme.platform === 'windows' ? folder.replaceAll('\\', '/') : folder, ...names);
}

export function placeData(data: FileSet, scheme: Scheme): FileSet {
  return data.map((entry) =>
    posix.isAbsolute(entry.path) ? entry : { ...entry, path: schemePath(scheme, scheme.data, entry.path) },
  );
}

/** The path of `to` from the folder `from`; both are layout paths. */
export function relativePath(from: string, to: string): string {
  return posix.relative(`/${from}`, `/${to}`);
}

/** A layout path without its drive or leading slash: its place under a staging root, or in an archive. */
export function unrooted(path: string): string {
  return path.replace(/^([A-Za-z]:)?\/+/, '');
}

/** Tells the layout paths that are neither under the base nor among the modules. */
export function isOutsideScheme(scheme: Scheme): (path: string) => boolean {
  const folders = [scheme.base, scheme.purelib, scheme.platlib].map((folder) => schemePath(scheme, folder));
  return (path) => folders.every((folder) => below(folder, path) === undefined);
}

/** The files of all parts together. */
export function layoutFiles(layout: Layout): FileSet {
  return new FileSet(Object.values(layout).flatMap((part) => [...part]));
}
