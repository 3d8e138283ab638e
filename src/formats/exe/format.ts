import { defineFormat } from '../format.js';
import { EXECUTABLE_OPTIONS } from './options.js';

export const exeFormat = defineFormat({
  description: 'make an executable of each command, for a machine without the runtime',
  options: EXECUTABLE_OPTIONS,
  suffixes: ['.exe'],
  async check(context) {
    await (await import('./make.js')).runtimeToBundle(context);
  },
  make: async (context) => (await import('./make.js')).makeExecutables(context),
});
