import { defineFormat } from '../format.js';
import { checkRpmOptions, RPM_OPTIONS } from './options.js';

export const rpmFormat = defineFormat({
  description: 'make a source and a binary RPM',
  options: RPM_OPTIONS,
  suffixes: ['.rpm'],
  formatNames: {
    names: ['rpm', 'srpm'],
    options: (chosen) => ({
      sourceOnly: !chosen.includes('rpm'),
      ...(chosen.includes('srpm') && { binaryOnly: false }),
    }),
  },
  check: checkRpmOptions,
  make: async (context) => ({ artifacts: await (await import('./make.js')).makeRpms(context) }),
});
