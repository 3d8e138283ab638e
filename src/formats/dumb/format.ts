import { ARCHIVE_FORMAT_NAMES } from '../../archive/formats.js';
import { ARCHIVE_DESCRIPTIONS, listFormats } from '../archive-options.js';
import { defineFormat } from '../format.js';
import { DUMB_OPTIONS } from './options.js';

export const dumbFormat = defineFormat({
  description: 'make an archive of the installed files',
  options: DUMB_OPTIONS,
  suffixes: ['.tar.gz', '.zip', '.tar', '.tar.bz2', '.tar.xz', '.tar.Z'],
  formatNames: { names: ARCHIVE_FORMAT_NAMES, options: (formats) => ({ formats }) },
  standalone: ({ options }) => options.helpFormats,
  make: async (context) =>
    context.options.helpFormats
      ? listFormats(context, ARCHIVE_DESCRIPTIONS)
      : (await import('./make.js')).makeDumbArchives(context),
});
