import { resolve } from 'node:path';
import { realPathOf } from '../files/real-path.js';
import { shellQuote } from '../project/words.js';
import type { Platform } from './scheme.js';

export function isAmong(folder: string, folders: readonly string[]): boolean {
  const canonical = (path: string): string => realPathOf(resolve(path));
  return folders.map(canonical).includes(canonical(folder));
}

/** A command for the user to paste into the platform's shell. */
export function commandLine(words: readonly string[], platform: Platform): string {
  const cmdQuote = (word: string): string => (/^[\w@+:./\\-]+$/.test(word) ? word : `"${word}"`);
  return words.map(platform === 'windows' ? cmdQuote : shellQuote).join(' ');
}

/** Says that `folder` is not searched, with the line that adds it to `variable`. */
export function searchPathAdvice(folder: string, variable: string, platform: Platform): string {
  const line =
    platform === 'windows'
      ? `set "${variable}=${folder};%${variable}%"`
      : `export ${variable}="${folder.replace(/["$`\\]/g, '\\$&')}${variable === 'PATH' ? ':$PATH' : `\${${variable}:+:$${variable}}`}"`;
  return `${folder} is not on ${variable}. To add it:\n  ${line}`;
}
