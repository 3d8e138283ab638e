import type { OptionSpecs } from '../../engine/options.js';
import { ARCHIVE_OPTIONS } from '../archive-options.js';
import { DIST_DIR } from '../artifacts.js';

export const MANIFEST_OPTIONS = {
  template: {
    type: 'path',
    short: 't',
    valueName: 'file',
    default: 'MANIFEST.in',
    description: 'the file of include and exclude rules',
  },
  manifest: {
    type: 'path',
    short: 'm',
    valueName: 'file',
    default: 'MANIFEST',
    description: 'the file that lists the files, one a line',
  },
  defaults: {
    type: 'boolean',
    default: true,
    aliases: ['useDefaults'],
    description: 'start from the default file set',
  },
  prune: {
    type: 'boolean',
    default: true,
    description: 'leave out version-control folders and build output',
  },
  manifestOnly: { type: 'boolean', short: 'o', description: 'write the manifest, and make no archive' },
  forceManifest: {
    type: 'boolean',
    short: 'f',
    description: 'write the manifest anew, even over one written by hand',
  },
} as const satisfies OptionSpecs;

export const SDIST_OPTIONS = { ...ARCHIVE_OPTIONS, distDir: DIST_DIR, ...MANIFEST_OPTIONS } as const;
