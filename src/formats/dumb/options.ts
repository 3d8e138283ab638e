import { ARCHIVE_OPTIONS } from '../archive-options.js';
import { BDIST_OPTIONS, RELATIVE } from '../bdist-options.js';
import { BUNDLE_RUNTIME_OPTIONS } from '../bundle/options.js';

export const DUMB_OPTIONS = {
  ...ARCHIVE_OPTIONS,
  formats: { ...ARCHIVE_OPTIONS.formats, short: 'f' },
  owner: { ...ARCHIVE_OPTIONS.owner, inherit: ['bdist'] },
  group: { ...ARCHIVE_OPTIONS.group, inherit: ['bdist'] },
  ...BDIST_OPTIONS,
  relative: RELATIVE,
  ...BUNDLE_RUNTIME_OPTIONS,
} as const;
