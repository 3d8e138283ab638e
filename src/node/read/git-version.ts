import type { Origin } from '../../project/origin.js';
import { noVersionInTag, type Position } from '../../repo/position.js';
import { semverOf } from './validate.js';

/** A clean tag gives its version. Anything later is a prerelease that sorts between that and the next release. */
export function semverAt({ tag, distance, commit, isDirty }: Position, now: Date, origin: Origin): string {
  const tagged =
    tag === undefined ? '0.1.0' : (semverOf(tag) ?? semverOf(tag.replace(/^.*?[-/](?=v?\d+\.)/, '')));
  if (!tagged) throw noVersionInTag(tag as string, origin);
  if (tag !== undefined && distance === 0 && !isDirty) return tagged;
  const base = tagged.replace(/\+.*/, '');
  const release = tag === undefined ? base : base.replace(/\d+$/, (patch) => `${Number(patch) + 1}`);
  const next = base.includes('-') ? `${base}.` : `${release}-`;
  const day = now.toISOString().slice(0, 10).replaceAll('-', '');
  const build = [commit && `g${commit.slice(0, 9)}`, isDirty && `d${day}`].filter(Boolean).join('.');
  return `${next}dev.${distance}${build && `+${build}`}`;
}
