import { closeSync, openSync } from 'node:fs';
import { Content } from '../files/content.js';
import { statOf } from '../files/listings.js';
import { NODE_RECORD_NAME } from '../files/own-output.js';
import { readAt } from '../files/read-at.js';
import { scanText } from '../files/text.js';
import { PkgsetupError } from '../project/errors.js';
import { isRecord, type RuntimeName } from '../project/project.js';
import {
  chunksAt,
  inflateStart,
  type Search,
  searchPackedTar,
  searchTar,
  searchZip,
} from './archive-peek.js';

/** Whose artifacts are asked for. */
export interface Subject {
  name: string;
  runtime: RuntimeName;
  /** What its deb and rpm packages are called, where an option says so. */
  packageNames?: readonly string[];
  /** Also takes an artifact of any other name that bears this time: the one that pkgsetup gives all of its own. */
  orMadeAt?: number;
}

const LINUX_PREFIXES: Record<RuntimeName, string[]> = {
  python: ['python3-', 'python-'],
  node: ['node-', 'nodejs-'],
};
/** The members that name an archive's project. One that `isFinal` leaves no room for another. */
const METADATA: { path: RegExp; runtime?: RuntimeName; isFinal: boolean }[] = [
  { path: /^package\/package\.json$/, runtime: 'node', isFinal: true },
  { path: /^([^/]+\.dist-info\/METADATA|EGG-INFO\/PKG-INFO)$/, runtime: 'python', isFinal: true },
  { path: /^(?!package\/)[^/]+-[^/]+(?<!\.egg-info)\/PKG-INFO$/, isFinal: true },
  { path: /\.dist-info\/METADATA$/, runtime: 'python', isFinal: false },
  { path: new RegExp(`/\\${NODE_RECORD_NAME}$`), runtime: 'node', isFinal: false },
];
/** In a deb or rpm: the project's own metadata, and not that of a dependency in a private folder. */
const INSTALLED: Record<RuntimeName, RegExp> = {
  python: /\/(?:dist|site)-packages\/([^/]+?)-\d[^/]*\.dist-info\//,
  node: /^\.?\/usr\/(?:share|lib)[^/]*\/(?:[\w-]+-gnu\w*\/)?(?:nodejs|node_modules)\/((?:@[^/]+\/)?[^/]+)\//,
};
const UNPACKERS: [RegExp, string[]][] = [
  [/^BZh/, ['bzip2']],
  [/^\xfd7zXZ/, ['xz']],
  // biome-ignore lint/suspicious/noControlCharactersInRegex: the bytes that compress starts with
  [/^\x1f\x9d/, ['gzip', 'compress']],
];
const RPM_LEAD_SIZE = 96;
const RPM_TAGS = { name: 1000, time: 1006, folders: 1118 };
const LARGEST_HEADER = 1 << 26;
const NSIS_MARK = Buffer.from('\xef\xbe\xad\xdeNullsoftInst', 'latin1');

function isSameName(a: string, b: string | undefined): boolean {
  const plain = (name = ''): string => (name.toLowerCase().match(/[a-z0-9]+/g) ?? []).join('-');
  return a === b || (plain(a) !== '' && plain(a) === plain(b));
}

function field(text: string, name: string): string | undefined {
  return new RegExp(`^${name}:[ \\t]*(\\S.*)`, 'im').exec(text)?.[1];
}

/** Whether a PKG-INFO or METADATA is that of the project called `name`. */
export function isMetadataOf(text: string, name: string): boolean {
  return field(text, 'Version') !== undefined && isSameName(name, field(text, 'Name'));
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

function isPackageName({ name, runtime, packageNames = [] }: Subject, found: string | undefined): boolean {
  const prefixes = LINUX_PREFIXES[runtime];
  const bare = name.slice(prefixes.find((prefix) => name.startsWith(prefix))?.length);
  return [name, ...prefixes.flatMap((prefix) => [prefix + name, prefix + bare]), ...packageNames].some(
    (other) => isSameName(other, found),
  );
}

function installsProject({ name, runtime }: Subject, path: string): boolean {
  return isSameName(name, INSTALLED[runtime].exec(path)?.[1]);
}

function isDebOf(subject: Subject, descriptor: number, size: number): boolean {
  const search: Search = {
    wants: (path) => /^(\.\/)?control$/.test(path) || installsProject(subject, path),
    judge: (path, start, time) =>
      time === subject.orMadeAt ||
      installsProject(subject, path) ||
      isPackageName(subject, field(start.toString('latin1'), 'Package')) ||
      undefined,
  };
  for (let at = '!<arch>\n'.length; at < size; ) {
    const header = readAt(descriptor, at, 60).toString('latin1');
    const length = Number(/^\d+/.exec(header.slice(48))?.[0]);
    if (/^(control|data)\.tar(\.gz)?[ /]/.test(header) && at + length < size)
      if (searchTar(chunksAt(descriptor, at + 60, length), search)) return true;
    at += 60 + length + (length % 2);
  }
  return false;
}

function isRpmOf(subject: Subject, descriptor: number): boolean {
  const headerAt = (at: number): { index: Buffer; store: Buffer } => {
    const intro = readAt(descriptor, at, 16);
    const [indexSize, storeSize] = [intro.readUInt32BE(8) * 16, intro.readUInt32BE(12)];
    const bytes = readAt(descriptor, at + 16, Math.min(indexSize + storeSize, LARGEST_HEADER));
    return { index: bytes.subarray(0, indexSize), store: bytes.subarray(indexSize) };
  };
  const signature = headerAt(RPM_LEAD_SIZE);
  const { index, store } = headerAt(
    RPM_LEAD_SIZE + 16 + signature.index.length + Math.ceil(signature.store.length / 8) * 8,
  );
  const tagged = (tag: number): [value: Buffer, count: number] => {
    for (let at = 0; at < index.length; at += 16) {
      if (index.readUInt32BE(at) === tag)
        return [store.subarray(index.readUInt32BE(at + 8)), index.readUInt32BE(at + 12)];
    }
    return [Buffer.alloc(4), 0];
  };
  const strings = (tag: number): string[] => {
    const [value, count] = tagged(tag);
    return value.toString('latin1').split('\0', count);
  };
  return (
    tagged(RPM_TAGS.time)[0].readUInt32BE() === subject.orMadeAt ||
    isPackageName(subject, strings(RPM_TAGS.name)[0]) ||
    strings(RPM_TAGS.folders).some((folder) => installsProject(subject, folder))
  );
}

/** An installer's script follows its stub, deflated, and names the uninstaller after the project. */
function isInstallerOf({ name }: Subject, descriptor: number, size: number): boolean {
  const mark = readAt(descriptor, 0, Math.min(size, 1 << 21)).indexOf(NSIS_MARK);
  if (mark < 0) return false;
  const at = mark + NSIS_MARK.length + 8;
  const length = readAt(descriptor, at, 4).readUInt32LE() & 0x7fffffff;
  const script = inflateStart(readAt(descriptor, at + 4, Math.min(length, size, LARGEST_HEADER)));
  const found = script.toString('utf16le').matchAll(/\\Uninstall-([\w.-]+)\.exe/g);
  return [...found].some(([, id]) => isSameName(name, id));
}

function examine(subject: Subject, path: string, descriptor: number, size: number): boolean | undefined {
  const start = readAt(descriptor, 0, Math.min(size, 1 << 12)).toString('latin1');
  if (start.startsWith('PK\x03\x04')) return searchZip(descriptor, size, metadataSearch(subject));
  if (start.startsWith('!<arch>\ndebian-binary')) return isDebOf(subject, descriptor, size);
  if (start.startsWith('\xed\xab\xee\xdb')) return isRpmOf(subject, descriptor);
  if (start.startsWith('\x1f\x8b') || start.startsWith('ustar', 257))
    return searchTar(chunksAt(descriptor, 0, size), metadataSearch(subject));
  if (start.startsWith('MZ')) return isInstallerOf(subject, descriptor, size);
  // A spec that a packager wrote has the project's name too, so it must also start as ours do.
  if (start.startsWith('# The files are packed as they are:'))
    return isPackageName(subject, field(start, 'Name'));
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
