import { satisfies } from '../../metadata/specifiers.js';
import { Unsupported } from '../unsupported.js';
import { matchedRelease } from '../version-range.js';

/** Newest first, with no gap: a range must never pass over the release that pip would take. */
const PUBLISHED = [
  ...['2.5.0', '2.4.1', '2.4.0', '2.3.2', '2.3.1', '2.3.0', '2.2.1', '2.2.0'],
  ...['2.1.3', '2.1.2', '2.1.1', '2.1.0', '2.0.1', '2.0.0', '1.9.1', '1.9.0'],
];

/** 2.0.0 reads links and dynamic dependencies in a way that lasted only until 2.0.1. */
export const RELEASES = PUBLISHED.filter((version) => version !== '2.0.0');

/** The release of poetry-core whose results a project gets. */
export class Release {
  constructor(readonly version: string) {}

  static admittedBy(requires: readonly string[]): Release {
    const version = matchedRelease(requires, 'poetry-core', PUBLISHED);
    if (RELEASES.includes(version)) return new Release(version);
    throw new Unsupported(`the build needs poetry-core ${version}, which pkgsetup does not match`);
  }

  since(version: string): boolean {
    return satisfies(this.version, `>=${version}`);
  }

  /** 15 for 3.15: the last Python that it writes a classifier for. */
  get newestPythonMinor(): number {
    return this.since('2.5') ? 15 : this.since('2.2') ? 14 : this.since('1.9.1') ? 13 : 12;
  }
}
