import type { OptionSpecs } from '../engine/options.js';
import { DIST_DIR } from './artifacts.js';
import { SKIP_BUILD } from './build-options.js';

/** Each built format takes these, and sees those of [bdist]. */
export const BDIST_OPTIONS = {
  distDir: { ...DIST_DIR, inherit: ['bdist'] },
  platName: {
    type: 'string',
    short: 'p',
    valueName: 'platform',
    inherit: ['bdist'],
    description: "the platform in the artifact's name (default: this one)",
  },
  skipBuild: { ...SKIP_BUILD, inherit: ['bdist'] },
} as const satisfies OptionSpecs;

export const RELATIVE = {
  type: 'boolean',
  inherit: ['bdist'],
  description: "start an archive's paths at the install base instead of /",
} as const;
