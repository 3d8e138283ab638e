import { realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { statOf } from '../files/source-tree.js';
import type { Platform } from './scheme.js';

export function isAmong(folder: string, folders: readonly string[]): boolean {
  const canonical = (path: string): string => (statOf(path) ? realpathSync(path) : resolve(path));
  return folders.map(canonical).includes(canonical(folder));
}

/** Says that `folder` is not searched, with the line that adds it to `variable`. */
export function searchPathAdvice(folder: string, variable: string, platform: Platform): string {
  const line =
    platform === 'windows'
      ? `set "${variable}=${folder};%${variable}%"`
      : `export ${variable}="${folder.replace(/["$`\\]/g, '\\$&')}${variable === 'PATH' ? ':$PATH' : `\${${variable}:+:$${variable}}`}"`;
  return `${folder} is not on ${variable}. To add it:\n  ${line}`;
}
