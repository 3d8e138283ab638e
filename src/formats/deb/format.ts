import { defineFormat } from '../format.js';
import { DEB_OPTIONS } from './options.js';

export const debFormat = defineFormat({
  description: 'make a Debian package',
  options: DEB_OPTIONS,
  suffixes: ['.deb'],
  make: async (context) => ({ artifacts: await (await import('./make.js')).makeDeb(context) }),
});
