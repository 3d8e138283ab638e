import { basename } from 'node:path';
import { quoteName, refusedEntry } from '../../archive/members.js';
import { Content } from '../../files/content.js';
import { EXECUTABLE_MODE, FILE_MODE, FileSet } from '../../files/file-set.js';
import { contentText } from '../../files/text.js';
import { checkCommandName, isCommandGroup } from '../../project/command-names.js';
import type { MetadataField } from '../../project/core-metadata.js';
import { messageOf, PkgsetupError } from '../../project/errors.js';
import { fieldValues, parseMetadata } from '../../project/metadata-reader.js';
import type { Launcher, Payload } from '../../target/payload.js';
import { parseEntryPoint } from '../metadata/entry-points.js';
import { canonicalName, isValidName, normalVersion } from '../metadata/names.js';
import { parseRequirement } from '../metadata/requirements.js';
import { checkWheelHashes } from './hashes.js';
import type { WheelTag } from './tag.js';

/** These describe one archive or one install, so they don't carry over to the next. */
export const PER_INSTALL_FILES = [
  'RECORD',
  'RECORD.jws',
  'RECORD.p7s',
  'INSTALLER',
  'REQUESTED',
  'direct_url.json',
];
/** RECORD grows with the number of files, which has a limit of its own; this is ample for one row. */
const RECORD_ROW_SIZE = 512;

export interface Wheel {
  payload: Payload;
  /** The fields of METADATA. */
  fields: MetadataField[];
  /** The paths in `payload.lib` that belong in platlib though the root is purelib, or the other way round. */
  inOtherLibrary: Set<string>;
}

function badWheel(file: string, problem: string): PkgsetupError {
  return new PkgsetupError('bad-wheel', problem, { file, hint: 'Download or build the wheel again.' });
}

/** Each of the tag's three parts may list several values, joined by dots. */
export function parseWheelName(fileName: string): { name: string; version: string; tag: WheelTag } {
  const parts = basename(fileName)
    .replace(/\.whl$/i, '')
    .split('-');
  const [name = '', version = '', build = ''] = parts;
  const [python = '', abi = '', platform = ''] = parts.slice(-3).map((part) => part.toLowerCase());
  if (parts.every(Boolean) && (parts.length === 5 || (parts.length === 6 && /^\d/.test(build))))
    return { name, version, tag: { python, abi, platform } };
  throw new PkgsetupError('bad-wheel', "the file's name is not that of a wheel", {
    file: fileName,
    hint: 'Give it back the name that it was built with: NAME-VERSION-PYTHON-ABI-PLATFORM.whl.',
  });
}

/** Older tools wrote `_` for the `-`, `+` and `!` of a version. */
function isSameVersion(inFileName: string, version: string): boolean {
  const spellings = (text: string): string[] =>
    [text, normalVersion(text.replaceAll('_', '-')) ?? text].map((one) =>
      one.toLowerCase().replace(/[-+!]/g, '_'),
    );
  return spellings(inFileName).some((spelling) => spellings(version).includes(spelling));
}

function findInfoFolder(files: FileSet, fileName: string): string {
  const folders = new Set(files.paths().flatMap((path) => /^[^/]+\.dist-info(?=\/)/.exec(path) ?? []));
  const [folder, other] = folders;
  if (folder && !other) return folder;
  const found = folder ? `both ${quoteName(folder)} and ${quoteName(other ?? '')}` : 'none';
  throw badWheel(fileName, `a wheel has one .dist-info folder, but this has ${found}`);
}

export function readLaunchers(text: string, file: string): Launcher[] {
  let group = '';
  return text.split('\n').flatMap((raw, index) => {
    const line = raw.trim();
    if (line[0] === '[') group = line.slice(1, line.indexOf(']')).trim();
    if (!isCommandGroup(group) || /^([[#;]|$)/.test(line)) return [];
    const [name = '', target = ''] = line.split(/=(.*)/).map((part) => part.trim());
    checkCommandName(name, { source: 'manifest', file, line: index + 1 });
    try {
      parseEntryPoint(group, name, target);
    } catch (error) {
      throw badWheel(file, `the command ${quoteName(name)}: ${messageOf(error)}`);
    }
    return [{ name, target, gui: group === 'gui_scripts' }];
  });
}

function readIdentity(fields: MetadataField[], fileName: string): Pick<Payload, 'name' | 'version'> {
  const named = parseWheelName(fileName);
  const [[name = ''], [written = '']] = [fieldValues(fields, 'Name'), fieldValues(fields, 'Version')];
  const version = normalVersion(written);
  if (!isValidName(name)) throw badWheel(fileName, `METADATA: ${quoteName(name)} is not a valid name`);
  if (!version) throw badWheel(fileName, `METADATA: ${quoteName(written)} is not a valid version`);
  if (canonicalName(name) === canonicalName(named.name) && isSameVersion(named.version, written))
    return { name, version };
  throw badWheel(fileName, `its name says ${named.name} ${named.version}, but it holds ${name} ${version}`);
}

function readRequirements(fields: MetadataField[], fileName: string): string[] {
  const requirements = fieldValues(fields, 'Requires-Dist');
  for (const requirement of requirements) {
    try {
      parseRequirement(requirement);
    } catch (error) {
      throw badWheel(fileName, `METADATA: the requirement ${quoteName(requirement)}: ${messageOf(error)}`);
    }
  }
  return requirements;
}

/** Sorts the files into the parts of the payload. */
function spread(
  files: FileSet,
  infoFolder: string,
  { payload, inOtherLibrary }: Wheel,
  fileName: string,
): void {
  const isDataFolder = (top: string): boolean =>
    top.endsWith('.data') && canonicalName(top).startsWith(`${canonicalName(payload.name)}-`);
  const { lib, scripts, data, headers } = payload;
  const parts = new Map(Object.entries({ purelib: lib, platlib: lib, scripts, data, headers }));
  for (const entry of files) {
    const [top = '', ...inner] = entry.path.split('/');
    if (top === infoFolder) {
      const path = inner.join('/');
      if (!PER_INSTALL_FILES.includes(path)) payload.metadata.add({ ...entry, path });
      continue;
    }
    const isData = inner.length > 0 && isDataFolder(top);
    const key = isData ? (inner.shift() ?? '') : undefined;
    const [part, path] = key === undefined ? [lib, entry.path] : [parts.get(key), inner.join('/')];
    if (!part || path === '')
      throw refusedEntry(fileName, entry.path, `is in none of the folders ${[...parts.keys()].join(', ')}`);
    if (part.has(path)) throw refusedEntry(fileName, entry.path, 'has the same destination as another entry');
    part.add(isData ? { ...entry, path, mode: part === scripts ? EXECUTABLE_MODE : entry.mode } : entry);
    if (key === (payload.pure ? 'platlib' : 'purelib')) inOtherLibrary.add(path);
  }
}

/** Checks a wheel's layout, metadata and hashes. Whether it suits an interpreter is another question. */
export function readWheel(archive: FileSet, fileName: string): Wheel {
  // A wheel has no links: RECORD hashes such an entry as a file that holds its target, and pip installs it so.
  const files = archive.map((entry) =>
    entry.link === undefined ? entry : { path: entry.path, content: Content.of(entry.link), mode: FILE_MODE },
  );
  const infoFolder = findInfoFolder(files, fileName);
  const textOf = (name: string, allowance = 0): string => {
    const path = `${infoFolder}/${name}`;
    const content = files.get(path)?.content;
    if (!content) throw badWheel(fileName, `the wheel lacks ${quoteName(path)}`);
    return contentText(content, `${fileName}: ${path}`, allowance);
  };
  const format = parseMetadata(textOf('WHEEL')).fields;
  const [formatVersion = ''] = fieldValues(format, 'Wheel-Version');
  if (!/^1\.\d/.test(formatVersion)) {
    throw new PkgsetupError(
      'bad-wheel',
      `its Wheel-Version is ${quoteName(formatVersion)}; only 1.x is known`,
      {
        file: fileName,
        hint: 'Use a newer pkgsetup, or build the wheel again.',
      },
    );
  }
  checkWheelHashes(files, infoFolder, textOf('RECORD', files.size * RECORD_ROW_SIZE), fileName);
  const { fields } = parseMetadata(textOf('METADATA'));
  const entryPoints = files.has(`${infoFolder}/entry_points.txt`) ? textOf('entry_points.txt') : '';
  const payload: Payload = {
    ...readIdentity(fields, fileName),
    lib: new FileSet(),
    scripts: new FileSet(),
    data: new FileSet(),
    headers: new FileSet(),
    metadata: new FileSet(),
    launchers: readLaunchers(entryPoints, `${fileName}: entry_points.txt`),
    requirements: readRequirements(fields, fileName),
    pure: fieldValues(format, 'Root-Is-Purelib')[0]?.toLowerCase() === 'true',
  };
  const wheel = { payload, fields, inOtherLibrary: new Set<string>() };
  spread(files, infoFolder, wheel, fileName);
  return wheel;
}

export function payloadFromWheel(files: FileSet, fileName: string): Payload {
  return readWheel(files, fileName).payload;
}
