import { defineFormat } from '../format.js';
import { NPM_OPTIONS } from './options.js';

export const npmFormat = defineFormat({
  description: 'make an npm tarball',
  only: { runtime: 'node', instead: 'bdist_wheel' },
  options: NPM_OPTIONS,
  suffixes: ['.tgz'],
  make: async (context) => (await import('./make.js')).makeTarball(context),
  render: ({ integrity }) => (integrity ? [`integrity: ${integrity}`] : []),
});
