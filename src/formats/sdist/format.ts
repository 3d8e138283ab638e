import { ARCHIVE_DESCRIPTIONS, listFormats } from '../archive-options.js';
import { defineFormat } from '../format.js';
import { SDIST_OPTIONS } from './options.js';

export const sdistFormat = defineFormat({
  description: 'make a source distribution',
  options: SDIST_OPTIONS,
  suffixes: ['.tar.gz', '.zip', '.tar', '.tar.bz2', '.tar.xz', '.tar.Z'],
  standalone: ({ options }) => options.helpFormats,
  make: async (context) =>
    context.options.helpFormats
      ? listFormats(context, ARCHIVE_DESCRIPTIONS)
      : (await import('./make.js')).makeSdist(context),
});
