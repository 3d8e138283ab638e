import { BDIST_OPTIONS } from '../bdist-options.js';
import { defineFormat } from '../format.js';

export const eggFormat = defineFormat({
  description: 'make an egg',
  only: { runtime: 'python', instead: 'bdist_npm' },
  options: BDIST_OPTIONS,
  suffixes: ['.egg'],
  make: async (context) => (await import('./make.js')).makeEgg(context),
});
