import { defineFormat } from '../format.js';
import { WHEEL_OPTIONS } from './options.js';

export const wheelFormat = defineFormat({
  description: 'make a wheel',
  only: { runtime: 'python', instead: 'bdist_npm' },
  options: WHEEL_OPTIONS,
  suffixes: ['.whl'],
  make: async (context) => (await import('./make.js')).makeWheel(context),
});
