import { accessSync, constants } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import { statOf } from '../files/source-tree.js';
import type { Environment } from './process.js';

export function canAccess(path: string, mode: number): boolean {
  try {
    accessSync(path, mode);
    return true;
  } catch {
    return false;
  }
}

export function searchPath(env: Environment): string[] {
  return (env.PATH ?? env.Path ?? '').split(delimiter).filter(Boolean);
}

/** The absolute path that running `program` would start. */
export function findProgram(program: string, env: Environment, cwd: string): string | undefined {
  const suffixes = process.platform === 'win32' ? ['', ...(env.PATHEXT ?? '.EXE').split(';')] : [''];
  const folders = /[\\/]/.test(program) ? [cwd] : searchPath(env);
  return folders
    .flatMap((folder) => suffixes.map((suffix) => resolve(cwd, folder, program + suffix)))
    .find((path) => canAccess(path, constants.X_OK) && statOf(path)?.isFile());
}
