import { isAbsolute, posix, relative, sep } from 'node:path';

/** A path of this platform, with forward slashes. */
export function toSlashes(path: string): string {
  return sep === '/' ? path : path.replaceAll(sep, '/');
}

const NEEDS_TIDYING = /(^|\/)\.\.?(\/|$)|\/\/|.\/$/s;

/** Joins with forward slashes, without `./` or a trailing slash. The current folder is ''. */
export function joinPath(...parts: string[]): string {
  const plain = (parts[0] === '' ? parts.slice(1) : parts).join('/');
  if (sep === '/' && !NEEDS_TIDYING.test(plain) && parts[1] !== '') return plain;
  const joined = posix.join(...parts.map(toSlashes));
  const trimmed = joined.length > 1 ? joined.replace(/\/$/, '') : joined;
  return trimmed === '.' ? '' : trimmed;
}

export function parentOf(path: string): string {
  return path.slice(0, Math.max(path.lastIndexOf('/'), 0));
}

export function nameOf(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

/** The part of a slash-separated `path` below `folder`, or undefined if it is elsewhere. */
export function below(folder: string, path: string): string | undefined {
  if (folder === '') return path;
  const prefix = folder.endsWith('/') ? folder : `${folder}/`;
  return path.startsWith(prefix) ? path.slice(prefix.length) : undefined;
}

/** Whether a relative path, as `joinPath` or `relative` gives it, leaves its folder. */
export function leadsOutside(path: string): boolean {
  return path === '..' || path.startsWith('../') || isAbsolute(path);
}

/** Whether the absolute `path` is `folder` or lies in it. */
export function isInside(folder: string, path: string): boolean {
  return !leadsOutside(toSlashes(relative(folder, path)));
}

/** A path as messages show it: relative when it is in `folder`. */
export function displayPath(folder: string, path: string): string {
  return path.startsWith(folder + sep) ? path.slice(folder.length + 1) : path;
}
