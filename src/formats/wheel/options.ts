import type { OptionSpecs } from '../../engine/options.js';
import { BDIST_OPTIONS } from '../bdist-options.js';

export const WHEEL_OPTIONS = {
  ...BDIST_OPTIONS,
  pythonTag: {
    type: 'string',
    valueName: 'tag',
    description: "the Python tag (default: py3, or for compiled code the interpreter's)",
  },
  universal: { type: 'boolean', description: 'tag a wheel without compiled code for Python 2 and 3' },
  buildNumber: { type: 'string', valueName: 'n', description: 'a build number, which starts with a digit' },
  pyLimitedApi: {
    type: 'string',
    valueName: 'tag',
    description: 'tag compiled code abi3, from this Python on, as in cp39',
  },
} as const satisfies OptionSpecs;
