import type { OptionSpecs } from '../../engine/options.js';
import { BDIST_OPTIONS } from '../bdist-options.js';
import { BUNDLE_OPTIONS, RUNTIME_OPTIONS } from '../bundle/options.js';

export const EXECUTABLE_OPTIONS = {
  ...BDIST_OPTIONS,
  platName: { ...BDIST_OPTIONS.platName, description: 'the platform that the bundled runtime must be for' },
  ...RUNTIME_OPTIONS,
  ...BUNDLE_OPTIONS,
  bundle: { ...BUNDLE_OPTIONS.bundle, description: 'fetch the dependencies that are missing or locked' },
} as const satisfies OptionSpecs;
