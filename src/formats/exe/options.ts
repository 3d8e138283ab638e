import type { OptionSpecs } from '../../engine/options.js';
import { BDIST_OPTIONS } from '../bdist-options.js';

export const EXECUTABLE_OPTIONS = {
  ...BDIST_OPTIONS,
  platName: { ...BDIST_OPTIONS.platName, description: 'the platform that the bundled runtime must be for' },
  runtimeBinary: {
    type: 'path',
    valueName: 'file',
    description: "the Node or Python to bundle, which may be another platform's (default: the one in use)",
  },
  runtimeDir: { type: 'path', valueName: 'dir', description: 'the folder of the Node or Python to bundle' },
} as const satisfies OptionSpecs;
