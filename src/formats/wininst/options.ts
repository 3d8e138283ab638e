import type { OptionSpecs } from '../../engine/options.js';
import { BDIST_OPTIONS } from '../bdist-options.js';
import { BUNDLE_RUNTIME_OPTIONS } from '../bundle/options.js';

export const WININST_OPTIONS = {
  ...BDIST_OPTIONS,
  platName: {
    ...BDIST_OPTIONS.platName,
    default: 'win-amd64',
    choices: ['win-amd64', 'win32', 'win-arm64'],
    description: 'the Windows to install on',
  },
  targetVersion: {
    type: 'string',
    valueName: 'version',
    description: 'the one version of the runtime to install for, as in 3.11 or 20',
  },
  title: {
    type: 'string',
    short: 't',
    valueName: 'text',
    description: "the installer's title (default: name and version)",
  },
  bitmap: {
    type: 'path',
    short: 'b',
    valueName: 'file',
    description: 'a .bmp of 164 by 314 pixels for the first and last page',
  },
  installScript: {
    type: 'string',
    valueName: 'script',
    description: 'a script to run with -install after the install, and with -remove before the uninstall',
  },
  ...BUNDLE_RUNTIME_OPTIONS,
} as const satisfies OptionSpecs;
