import { rankOf, type Sourced } from '../project/origin.js';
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
