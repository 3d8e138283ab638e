import { badValue, type Origin, rankOf, type Sourced } from '../project/origin.js';
import { normalName } from './config-file.js';
import type { Settings } from './settings.js';

export type Aliases = ReadonlyMap<string, Sourced<string> & { name: string }>;

/** The [aliases] of every config file, by normalised name; the strongest source has each. */
export function readAliases(settings: Settings): Aliases {
  const entries = settings.files.flatMap((file) => file.entries('aliases'));
  entries.sort((a, b) => rankOf(a.origin) - rankOf(b.origin));
  return new Map(
    entries.map(({ key, text, origin }) => [normalName(key), { name: key, value: text, origin }]),
  );
}

/** Splits an alias's text as a shell would: at spaces, with quotes, backslashes and comments, and no expansion. */
export function splitWords(text: string, origin: Origin): string[] {
  const piece = /'([^']*)'|"((?:[^"\\]|\\.)*)"|\\(.)|(\s+(?:#[^\n]*)?)|([^\s'"\\]+)|(.)/gs;
  const words: (string | undefined)[] = [undefined];
  for (const [, single, double, escaped, space, plain, stray] of text.matchAll(piece)) {
    if (stray)
      throw badValue(
        origin,
        `the ${stray} in '${text}' is never closed`,
        'Close it, or put a backslash before it.',
      );
    if (space) words.push(undefined);
    else
      words.push((words.pop() ?? '') + (single ?? double?.replace(/\\(["\\])/g, '$1') ?? escaped ?? plain));
  }
  return words.filter((word) => word !== undefined);
}
