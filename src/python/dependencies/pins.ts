import { dirname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { TomlFile } from '../../config/toml-file.js';
import { displayPath } from '../../files/paths.js';
import { readText } from '../../files/text.js';
import { withoutCredentials } from '../../host/download.js';
import { messageOf, PkgsetupError, type Place } from '../../project/errors.js';
import { isRecord } from '../../project/project.js';
import { type Marker, parseMarker } from '../metadata/markers.js';
import { isValidName } from '../metadata/names.js';
import { parseRequirement } from '../metadata/requirements.js';
import { isValidSpecifiers } from '../metadata/specifiers.js';

/** One package of a lock file. It has a version, a URL or a folder. */
export interface Pin {
  name: string;
  version?: string;
  url?: string;
  /** A project on this machine. Absolute. */
  folder?: string;
  marker?: Marker;
  /** `sha256:HEX` */
  hashes: string[];
  /** Where its wheels and its sdist are, if the lock file says. */
  links: string[];
  place: Place;
}

export interface Pins {
  pins: Pin[];
  /** The lines of a requirements file that say where packages come from. */
  options: string[];
  requiresPython?: string;
  defaultGroups?: string[];
  /** The lock file holds only where one of these does. */
  environments?: Marker[];
}

const INDEX_OPTION =
  /^(-i|--index-url|--extra-index-url|--no-index|--trusted-host|--pre|--(no|only|prefer)-binary)\b/;

function badLock(problem: string, place: Place): PkgsetupError {
  return new PkgsetupError('lock', withoutCredentials(problem), {
    ...place,
    hint: 'Write it again with a tool that locks, such as uv, pip lock or pip-compile --generate-hashes.',
  });
}

function parsed<Value>(parse: () => Value, place: Place): Value {
  try {
    return parse();
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    throw badLock(`this can't be read: ${messageOf(error)}`, place);
  }
}

function addressOf(folder: string, place: string): string {
  return /^[a-z][\w+]+:|^\$\{/i.test(place) ? place : pathToFileURL(resolve(folder, place)).href;
}

/** The lines without their comments, each joined with its continuations, and their numbers. */
function logicalLines(text: string): [string, number][] {
  const lines: [string, number][] = [];
  let isContinued = false;
  for (const [index, raw] of text.split(/\r\n?|\n/).entries()) {
    const line = raw.replace(/(^|\s)#.*/, '').trim();
    if (!isContinued) lines.push(['', index + 1]);
    isContinued = line.endsWith('\\');
    (lines.at(-1) as [string, number])[0] += ` ${line.replace(/\\$/, '')}`;
  }
  return lines.flatMap(([line, number]) => (line.trim() ? [[line.trim(), number]] : []));
}

/** A requirements file in which every version is exact. `folder` is where its relative paths start. */
export function readRequirements(
  text: string,
  file: string,
  folder: string,
  above: readonly string[] = [],
): Pins {
  const result: Pins = { pins: [], options: [] };
  for (const [line, number] of logicalLines(text)) {
    const place = { file, line: number };
    const [, option, value = ''] = /^(-[rfec]|--[\w-]+)[\s=]*(.*)$/.exec(line) ?? [];
    if (option === '-r' || option === '--requirement') {
      const path = resolve(folder, value);
      const inner = above.includes(path) ? undefined : readText(path);
      if (inner === undefined) throw badLock(`'${value}' is missing, or includes itself`, place);
      const more = readRequirements(inner, displayPath(process.cwd(), path), dirname(path), [...above, path]);
      result.pins = result.pins.concat(more.pins);
      result.options.push(...more.options);
    } else if (option === '-f' || option === '--find-links')
      result.options.push(`--find-links ${addressOf(folder, value)}`);
    else if (INDEX_OPTION.test(line)) result.options.push(line);
    // A folder is the project itself, or a sibling that its own metadata names.
    else if (/^(-e|--editable|--require-hashes|\.|\/|file:)/.test(line)) continue;
    else if (option) throw badLock(`the option ${option} has no place in a lock file`, place);
    else {
      const hashes = [...line.matchAll(/\s--hash[=\s]+(\S+)/g)].map(([, hash]) => hash as string);
      const written = line.replace(/\s--hash[=\s]+\S+/g, '');
      const { name, clauses, url, marker } = parsed(() => parseRequirement(written), place);
      const version = clauses.length === 1 ? /^===?([^*]+)$/.exec(clauses[0] as string)?.[1] : undefined;
      if (!version && !url) throw badLock(`${name} has no exact version, so this is no lock file`, place);
      result.pins.push({ name, version, url, marker, hashes, links: [], place });
    }
  }
  return result;
}

/** A pylock.toml. `folder` is where its relative paths start. */
export async function readPylock(text: string, file: string, folder: string): Promise<Pins> {
  const toml = await TomlFile.parse(text, file);
  const string = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);
  const tables = (value: unknown): Record<string, unknown>[] => [value].flat().filter(isRecord);
  if (!/^1\.\d+$/.test(string(toml.get('lock-version')) ?? ''))
    throw badLock('its lock-version is missing, or is not 1.x', { file });
  const pins = tables(toml.get('packages')).map((table): Pin => {
    const [name = '', version, marker] = [table.name, table.version, table.marker].map(string);
    const place = { file, key: name || undefined };
    if (!isValidName(name) || (version && !isValidSpecifiers(`==${version}`)) || /[\s,]/.test(version ?? ''))
      throw badLock('a package has no valid name or version', place);
    const address = ({ url, path }: Record<string, unknown>): string =>
      addressOf(folder, string(url) ?? string(path) ?? '').replace(/\s/g, encodeURIComponent);
    const inner = ({ subdirectory }: Record<string, unknown>): string =>
      string(subdirectory) ? `#subdirectory=${encodeURI(String(subdirectory))}` : '';
    const [[vcs], [archive], [directory]] = [
      tables(table.vcs),
      tables(table.archive),
      tables(table.directory),
    ];
    const files = [...tables(table.wheels), ...tables(table.sdist)];
    const hashes = [...files, ...tables(archive)].flatMap((each) =>
      Object.entries(isRecord(each.hashes) ? each.hashes : {})
        .map((pair) => pair.join(':'))
        .filter((hash) => /^sha(256|384|512):\w+$/.test(hash)),
    );
    const commit = encodeURIComponent(String(vcs?.['commit-id']));
    const url = vcs
      ? `${encodeURIComponent(String(vcs.type))}+${address(vcs)}@${commit}${inner(vcs)}`
      : archive && address(archive) + inner(archive);
    if (!url && !directory && files.length === 0) throw badLock('the package has no files', place);
    // A wheel's name says its version.
    const stated =
      version ?? /-([^-]+)-[^/]*\.whl$/.exec(files.map(address)[0]?.replace(/.*\//, '') ?? '')?.[1];
    return {
      name,
      version: stated,
      url: url ?? (stated || directory ? undefined : address(files[0] ?? {})),
      folder:
        directory && resolve(folder, string(directory.path) ?? '', string(directory.subdirectory) ?? ''),
      marker: marker ? parsed(() => parseMarker(marker), place) : undefined,
      hashes,
      links: files.map(address),
      place,
    };
  });
  const environments = [toml.get('environments') ?? []].flat();
  return {
    pins,
    options: [],
    defaultGroups: [toml.get('default-groups') ?? []].flat().map(String),
    requiresPython: string(toml.get('requires-python')),
    environments: environments.map((each) => parsed(() => parseMarker(String(each)), { file })),
  };
}
