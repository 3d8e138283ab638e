import type { LinuxShare } from '../linux/share.js';

export interface DebShare extends LinuxShare {
  /** What Debian would call the package of its modules; none if it has no modules. */
  debianName?: string;
  /** The epoch of Debian's own package of that name, which requirements on it have. */
  epoch?: number;
  section: string;
}
