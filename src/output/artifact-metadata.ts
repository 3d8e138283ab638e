import { closeSync, openSync } from 'node:fs';
import { Content } from '../files/content.js';
import { statOf } from '../files/listings.js';
import { NODE_RECORD_NAME } from '../files/own-output.js';
import { readAt } from '../files/read-at.js';
import { scanText } from '../files/text.js';
import { PkgsetupError } from '../project/errors.js';
import { isRecord, type RuntimeName } from '../project/project.js';
import { chunksAt, type Search, searchPackedTar, searchTar, searchZip } from './archive-peek.js';

/** Whose artifacts are asked for. */
export interface Subject {
  name: string;
  runtime: RuntimeName;
  /** What its deb and rpm packages are called, where an option says so. */
  packageNames?: readonly string[];
  /** Also takes an artifact of any other name that bears this time: the one that pkgsetup gives all of its own. */
  orMadeAt?: number;
}

/**
 * Whether an open file is one format's artifact of `subject`. `start` is its first bytes, as Latin-1.
 * Only a format that is not a tar or zip with the project's metadata in it needs one.
 */
export type Recogniser = (
  subject: Subject,
  file: { start: string; descriptor: number; size: number },
) => boolean;

/** The members that name an archive's project. One that `isFinal` leaves no room for another. */
const METADATA: { path: RegExp; runtime?: RuntimeName; isFinal: boolean }[] = [
  { path: /^package\/package\.json$/, runtime: 'node', isFinal: true },
  { path: /^([^/]+\.dist-info\/METADATA|EGG-INFO\/PKG-INFO)$/, runtime: 'python', isFinal: true },
  { path: /^(?!package\/)[^/]+-[^/]+(?<!\.egg-info)\/PKG-INFO$/, isFinal: true },
  { path: /\.dist-info\/METADATA$/, runtime: 'python', isFinal: false },
  { path: new RegExp(`/\\${NODE_RECORD_NAME}$`), runtime: 'node', isFinal: false },
];
const UNPACKERS: [RegExp, string[]][] = [
  [/^BZh/, ['bzip2']],
  [/^\xfd7zXZ/, ['xz']],
  // biome-ignore lint/suspicious/noControlCharactersInRegex: the bytes that compress starts with
  [/^\x1f\x9d/, ['gzip', 'compress']],
];
export const LARGEST_HEADER = 1 << 26;

export function isSameName(a: string, b: string | undefined): boolean {
  const plain = (name = ''): string => (name.toLowerCase().match(/[a-z0-9]+/g) ?? []).join('-');
  return a === b || (plain(a) !== '' && plain(a) === plain(b));
}

export function fieldIn(text: string, name: string): string | undefined {
  return new RegExp(`^${name}:[ \\t]*(\\S.*)`, 'im').exec(text)?.[1];
}

/** Whether a PKG-INFO or METADATA is that of the project called `name`. */
export function isMetadataOf(text: string, name: string): boolean {
  return fieldIn(text, 'Version') !== undefined && isSameName(name, fieldIn(text, 'Name'));
}

function metadataSearch({ name, runtime, orMadeAt }: Subject): Search {
  const kindOf = (path: string): (typeof METADATA)[number] | undefined =>
    METADATA.find((kind) => kind.path.test(path));
  const names = (path: string, text: string): boolean => {
    if (!path.endsWith('.json')) return isMetadataOf(text, name);
    // The start of an install record is enough, and may be all that was read.
    const json: unknown = JSON.parse(
      path.endsWith(NODE_RECORD_NAME) ? text.replace(/,\s*"files".*/s, '}') : text,
    );
    return isRecord(json) && json.name === name;
  };
  return {
    wants: (path) => kindOf(path) !== undefined,
    judge(path, start, time) {
      if (time === orMadeAt) return true;
      const kind = kindOf(path);
      if ((kind?.runtime ?? runtime) === runtime && names(path, scanText(Content.of(start)))) return true;
      return kind?.isFinal ? false : undefined;
    },
  };
}

function recognisers(): Recogniser[] {
  // A walk can't wait for `import()`. The bundler turns this into one lazily run module for each such file.
  return RECOGNISED_FORMATS.split(' ').map((name) => require(`../formats/${name}/recognise.ts`).recognise);
}

function examine(subject: Subject, path: string, descriptor: number, size: number): boolean | undefined {
  const start = readAt(descriptor, 0, Math.min(size, 1 << 12)).toString('latin1');
  if (start.startsWith('PK\x03\x04')) return searchZip(descriptor, size, metadataSearch(subject));

  if (start.startsWith('\x1f\x8b') || start.startsWith('ustar', 257))
    return searchTar(chunksAt(descriptor, 0, size), metadataSearch(subject));
  if (recognisers().some((recognise) => recognise(subject, { start, descriptor, size }))) return true;
  const programs = UNPACKERS.find(([magic]) => magic.test(start))?.[1];
  return programs && searchPackedTar(programs, path, metadataSearch(subject));
}

/** Whether the file's own metadata says that it is an artifact of `subject`, of any version. */
export function isArtifactOf(subject: Subject, path: string): boolean {
  const stats = statOf(path);
  if (!stats?.isFile()) return false;
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    return examine(subject, path, descriptor, stats.size) ?? false;
  } catch (error) {
    // A file that is damaged or can't be read proves nothing.
    if (error instanceof PkgsetupError && error.code === 'config') throw error;
    return false;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

export function isSignature(path: string): boolean {
  const stats = statOf(path);
  if (!stats?.isFile() || stats.size > 1 << 16) return false;
  return scanText(Content.file(path, stats.size)).startsWith('-----BEGIN PGP SIGNATURE-----');
}
