import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { joinPath } from '../../../files/paths.js';
import { lineAt } from '../../../files/text.js';
import { badValue, DEFAULT_ORIGIN, type Origin } from '../../../project/origin.js';
import { foldersUpFrom, Repository } from '../../../repo/git.js';
import {
  describeRule,
  noVersionInTag,
  positionIn,
  shallowClone,
  whereFound,
} from '../../../repo/position.js';
import { formatVersion, parseVersion, type Version } from '../../metadata/versions.js';
import { namedText, requiredString, stringAt } from '../native/project-layer.js';
import type { NativeRequest } from '../native/reader.js';
import { pythonRegex } from '../python-regex.js';
import type { Reading } from '../reading.js';
import { nextNumber } from '../scm/schemes.js';
import { splitTag, tagPattern } from '../scm/tags.js';
import { requireKnownKeys, Unsupported } from '../unsupported.js';
import { requirePlainPath } from './settings.js';

const TABLE = 'tool.pdm.version';
const VARIABLE = 'PDM_BUILD_SCM_VERSION';
const USUAL_PATTERN = String.raw`^(?:__version__|VERSION)\s*=\s*["'](.+?)["']\s*(?:#.*)?$`;

export interface FoundVersion {
  /** As its source spells it. */
  version: string;
  origin: Origin;
  /** The file of `write_to`. Its path starts at the package folder. */
  file?: { path: string; render(version: string): string };
}

function fromFile({ toml }: NativeRequest, reading: Reading): FoundVersion {
  requireKnownKeys(toml, TABLE, ['source', 'path', 'pattern']);
  const file = requiredString(toml, `${TABLE}.path`);
  const content = namedText(reading, toml, `${TABLE}.path`, file);
  const pattern = stringAt(toml, `${TABLE}.pattern`);
  const match = pythonRegex(pattern ?? USUAL_PATTERN, 'm').exec(content);
  if (match?.[1] !== undefined) {
    const origin: Origin = { source: 'manifest', file, line: lineAt(content, match.index), key: 'version' };
    return { version: match[1], origin };
  }
  const hint = pattern
    ? 'Correct the pattern; its first group is the version.'
    : 'Write __version__ = "1.0" there.';
  throw badValue(
    toml.origin(`${TABLE}.${pattern ? 'pattern' : 'path'}`),
    `no version is found in ${file}`,
    hint,
  );
}

function versionOfTag({ toml, reporter }: NativeRequest, tag: string): Version {
  const pattern = tagPattern(stringAt(toml, `${TABLE}.tag_regex`));
  const [text] = splitTag(tag, { prefix: '', pattern }) ?? [];
  if (!text) reporter.warn(`the nearest tag, '${tag}', holds no version, so it counts as 0.0.0`);
  const version = parseVersion(text || '0.0.0');
  if (!version) throw noVersionInTag(tag, toml.origin(TABLE));
  return version;
}

/** Unlike setuptools-scm, it takes any repository above the project, and an edit on a tag only adds the date. */
async function askGit(request: NativeRequest): Promise<{ version: string; via: string } | undefined> {
  const { host, root, toml, reporter } = request;
  const repository = Repository.around(host, root);
  const filter = stringAt(toml, `${TABLE}.tag_filter`) || '*.*';
  const position = repository && (await positionIn(repository, describeRule(filter)));
  if (!repository || !position || 'unreadable' in position) {
    if (foldersUpFrom(root).some((folder) => existsSync(join(folder, '.hg'))))
      throw new Unsupported('the version comes from Mercurial');
    if (position && 'unreadable' in position)
      reporter.warn(`the version can't come from git: ${position.unreadable}`);
    return undefined;
  }
  const doubt = shallowClone(position);
  if (doubt) reporter.warn(`${doubt.problem}. ${doubt.hint}`);

  const { tag, distance, commit } = position;
  const tagged = tag ? versionOfTag(request, tag) : (parseVersion('0.0') as Version);
  const isAtTag = tag !== undefined && distance === 0;
  const release = isAtTag
    ? formatVersion(tagged)
    : `${nextNumber({ tag: tagged, origin: toml.origin(TABLE) })}.dev${distance}`;
  const node = !isAtTag && commit && `g${tag ? await repository.shortCommit() : commit.slice(0, 7)}`;
  const isDirty = commit ? position.isDirty : await repository.isDirty();
  // The backend reads the clock, whatever SOURCE_DATE_EPOCH says.
  const day = isDirty && `d${new Date().toISOString().slice(0, 10).replaceAll('-', '')}`;
  const local = [node, day].filter(Boolean).join('.');
  return { version: release + (local && `+${local}`), via: whereFound(position) };
}

/** `write_template` is in the syntax of Python's `str.format`, with the version as the one argument. */
function versionFile({ toml }: NativeRequest): FoundVersion['file'] {
  const path = stringAt(toml, `${TABLE}.write_to`);
  if (path === undefined) return undefined;
  const template = stringAt(toml, `${TABLE}.write_template`) ?? '{}\n';
  const render = (version: string): string =>
    template.replace(/\{\{|\}\}|\{0?(![rs])?\}|[{}]/g, (field, conversion?: string) => {
      if (field.length === 1)
        throw new Unsupported('write_template has a field that is not the plain version');
      if (field === '{{' || field === '}}') return field.slice(1);
      return conversion === '!r' ? `'${version}'` : version;
    });
  render('');
  return { path: joinPath(requirePlainPath(path, `${TABLE}.write_to`)), render };
}

async function fromScm(request: NativeRequest): Promise<FoundVersion> {
  const { toml, host, reporter, root } = request;
  requireKnownKeys(toml, TABLE, [
    'source',
    'write_to',
    'write_template',
    'tag_regex',
    'tag_filter',
    'fallback_version',
  ]);
  const file = versionFile(request);
  const origin = toml.origin(TABLE);
  const given = host.env[VARIABLE];
  const found = given ? { version: given, via: VARIABLE } : await askGit(request);
  if (found && parseVersion(found.version))
    return { version: found.version, origin: { ...origin, via: found.via }, file };

  const fallback = stringAt(toml, `${TABLE}.fallback_version`);
  const problem = found
    ? `${found.via} gives '${found.version}', which is not a version`
    : `the version comes from git, but ${root} has no repository to ask`;
  if (fallback === undefined)
    throw badValue(origin, problem, `Build from a git clone or an sdist, or set ${VARIABLE} to the version.`);
  reporter.warn(`${problem}; it is ${fallback}, from fallback_version`);
  // After a version that was not valid, the backend writes no file.
  return {
    version: fallback,
    origin: toml.origin(`${TABLE}.fallback_version`),
    file: found ? undefined : file,
  };
}

/** The version of a project that lists it in `dynamic`. */
export async function readVersion(request: NativeRequest, reading: Reading): Promise<FoundVersion> {
  const { toml, reporter, scriptLayer } = request;
  if (Object.keys(toml.table(TABLE)).length === 0) {
    if (!scriptLayer.version && !scriptLayer.versionFrom)
      reporter.warn(`the version is dynamic and there is no [${TABLE}], so it is 0.0.0`);
    return { version: '0.0.0', origin: DEFAULT_ORIGIN };
  }
  const source = stringAt(toml, `${TABLE}.source`) || 'file';
  if (source === 'file') return fromFile(request, reading);
  if (source === 'scm') return fromScm(request);
  throw new Unsupported(`the version has the source '${source}'`);
}
