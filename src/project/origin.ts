import { describePlace, PkgsetupError } from './errors.js';

/** Where a value can come from. Later beats earlier. */
export const SOURCES = [
  'default',
  'manifest',
  'script',
  'system',
  'pydistutils',
  'personal',
  'workspace',
  'project',
  'command line',
] as const;

export type Source = (typeof SOURCES)[number];

export interface Origin {
  source: Source;
  file?: string;
  line?: number;
  /** The key or flag as the user spelled it. */
  key?: string;
  /** Where a value that the key only asks for was found, as in `git tag v1.2`. */
  via?: string;
}

export interface Sourced<Value = unknown> {
  value: Value;
  origin: Origin;
}

export const DEFAULT_ORIGIN: Origin = { source: 'default' };

export function rankOf(origin: Origin): number {
  return SOURCES.indexOf(origin.source);
}

export function describeOrigin(origin: Origin): string {
  if (origin.source === 'command line') return `command line ${origin.key ?? ''}`.trim();
  const place = describePlace({ file: origin.file, line: origin.line }) || origin.source;
  return origin.via ? `${place}, from ${origin.via}` : place;
}

/** An error about a value: wrong usage if it was typed on the command line, else a fault in a file. */
export function badValue(origin: Origin | undefined, problem: string, hint?: string): PkgsetupError {
  return new PkgsetupError(origin?.source === 'command line' ? 'usage' : 'config', problem, {
    ...origin,
    hint,
  });
}
