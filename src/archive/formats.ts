export interface ArchiveFormatInfo {
  suffix: string;
  description: string;
  /** The system's program that compresses it, and the package that has the program. */
  compressor?: { command: string[]; package: string };
}

const ARCHIVE_FORMATS = {
  gztar: { suffix: '.tar.gz', description: 'tar file, compressed with gzip' },
  zip: { suffix: '.zip', description: 'ZIP file' },
  tar: { suffix: '.tar', description: 'tar file, not compressed' },
  bztar: {
    suffix: '.tar.bz2',
    description: 'tar file, compressed with bzip2',
    compressor: { command: ['bzip2', '-9', '-c'], package: 'bzip2' },
  },
  xztar: {
    suffix: '.tar.xz',
    description: 'tar file, compressed with xz',
    compressor: { command: ['xz', '-6', '--threads=1', '-c'], package: 'xz-utils' },
  },
  ztar: {
    suffix: '.tar.Z',
    description: 'tar file, compressed with compress',
    compressor: { command: ['compress', '-c', '-f'], package: 'ncompress' },
  },
} satisfies Record<string, ArchiveFormatInfo>;

export type ArchiveFormat = keyof typeof ARCHIVE_FORMATS;

export const ARCHIVE_FORMAT_NAMES = Object.keys(ARCHIVE_FORMATS) as ArchiveFormat[];
export const DEFAULT_ARCHIVE_FORMAT: ArchiveFormat = process.platform === 'win32' ? 'zip' : 'gztar';

export function formatInfo(format: ArchiveFormat): ArchiveFormatInfo {
  return ARCHIVE_FORMATS[format];
}
