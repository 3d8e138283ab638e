import { defineFormat } from '../format.js';
import { WININST_OPTIONS } from './options.js';

export const wininstFormat = defineFormat({
  description: 'make a Windows installer',
  options: WININST_OPTIONS,
  suffixes: ['.exe'],
  async check({ host }) {
    (await import('../bundle/nsis.js')).requireMakensis(host);
  },
  make: async (context) => (await import('./make.js')).makeWindowsInstaller(context),
});
