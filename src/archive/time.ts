import type { Environment } from '../host/process.js';
import { PkgsetupError } from '../project/errors.js';

/** 2020-01-01: late enough for ZIP and for the tools that reject ancient files, in every time zone. */
export const DEFAULT_TIME = 1_577_836_800;

/** The time of every file in an artifact, in seconds since 1970. */
export function artifactTime(env: Environment): number {
  const text = env.SOURCE_DATE_EPOCH?.trim();
  if (!text) return DEFAULT_TIME;
  if (/^\d{1,10}$/.test(text)) return Number(text);
  throw new PkgsetupError('config', `'${text}' is not a time`, {
    key: 'SOURCE_DATE_EPOCH',
    hint: 'Set it to whole seconds since 1970, as `date +%s` prints them, or unset it.',
  });
}

/** The time that a version may hold: the clock's, unless SOURCE_DATE_EPOCH fixes it. */
export function buildTime(env: Environment): Date {
  return env.SOURCE_DATE_EPOCH?.trim() ? new Date(artifactTime(env) * 1000) : new Date();
}
