import { satisfies } from '../../metadata/specifiers.js';
import { matchedRelease } from '../version-range.js';

/** Newest first, with no gap: a range must never pass over the release that pip would take. */
export const RELEASES = [
  ...['2.5.0', '2.4.1', '2.4.0', '2.3.2', '2.3.1', '2.3.0', '2.2.1', '2.2.0'],
  ...['2.1.3', '2.1.2', '2.1.1', '2.1.0', '2.0.1', '2.0.0', '1.9.1', '1.9.0'],
];

/** The release of poetry-core whose results a project gets. */
export class Release {
  constructor(readonly version: string) {}

  static admittedBy(requires: readonly string[]): Release {
    return new Release(matchedRelease(requires, 'poetry-core', RELEASES));
  }

  since(version: string): boolean {
    return satisfies(this.version, `>=${version}`);
  }

  /** `3.15`: the last Python that it writes a classifier for. */
  get newestPythonMinor(): number {
    return this.since('2.5') ? 15 : this.since('2.2') ? 14 : this.since('1.9.1') ? 13 : 12;
  }
}
