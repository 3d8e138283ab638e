import { existsSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import { toSlashes } from '../../../files/paths.js';
import { realPathOf } from '../../../files/real-path.js';
import { parseJson, readText } from '../../../files/text.js';
import type { Host } from '../../../host/host.js';
import { badValue, type Origin } from '../../../project/origin.js';
import { isRecord } from '../../../project/project.js';
import type { Reporter } from '../../../project/reporter.js';
import { foldersUpFrom, Repository } from '../../../repo/git.js';
import {
  ARCHIVAL_FILE,
  archivedPosition,
  positionIn,
  shallowClone,
  whereFound,
} from '../../../repo/position.js';
import { formatVersion, parseVersion } from '../../metadata/versions.js';
import { Unsupported } from '../unsupported.js';
import type { ScmOptions } from './options.js';
import { type ScmState, STATE_FILE, stateAt } from './state.js';
import { versionOfTag } from './tags.js';

export interface Search {
  host: Host;
  reporter: Reporter;
  root: string;
  origin: Origin;
  options: ScmOptions;
}

/** A state for the schemes, a finished version, or both. */
export interface Finding {
  state?: ScmState;
  version?: string;
  /** Where it was found, in a few words. */
  via: string;
}

async function fromRepository(
  folder: string,
  { host, reporter, options, origin }: Search,
): Promise<Finding | undefined> {
  const other = ['.hg', '.jj'].find((name) => existsSync(join(folder, name)));
  if (other) throw new Unsupported(`setuptools-scm is needed for the repository in ${other}`);
  const repository = Repository.at(host, folder, folder === options.searchFrom);
  if (!repository) return undefined;
  const position = await positionIn(repository, options.describe);
  if ('unreadable' in position) {
    reporter.warn(`the version can't come from git in ${folder}: ${position.unreadable}`);
    return undefined;
  }
  const doubt = shallowClone(position);
  if (doubt && options.onShallow === 'fetch_on_shallow')
    throw new Unsupported('setuptools-scm is needed for fetching the history of a shallow clone');
  if (doubt && options.onShallow === 'fail_on_shallow') throw badValue(origin, doubt.problem, doubt.hint);
  if (doubt) reporter.warn(`${doubt.problem}. ${doubt.hint}`);
  return {
    state: stateAt(position, options.tags, origin, options.fallbackVersion),
    via: whereFound(position),
  };
}

function versionInPkgInfo(folder: string): string | undefined {
  const [headers = ''] = (readText(join(folder, 'PKG-INFO'), 'PKG-INFO') ?? '').split('\n\n');
  const version = /^Version:(.*)/m.exec(headers)?.[1]?.trim();
  return version === 'UNKNOWN' ? undefined : version;
}

/** The state that an sdist was made in. If that had edits, the version stands, so that its date does not move. */
function fromEggInfo(folder: string, { host }: Search): Finding | undefined {
  for (const name of host.list(folder).filter((each) => each.endsWith('.egg-info'))) {
    const file = `${name}/${STATE_FILE}`;
    const text = readText(join(folder, file), file);
    const data = text === undefined ? undefined : parseJson(text, file);
    const tag = isRecord(data) ? parseVersion(`${data.tag}`) : undefined;
    if (!isRecord(data) || !tag) continue;
    const [node, branch, nodeDate] = [data.node, data.branch, data.node_date].map((value) =>
      typeof value === 'string' ? value : undefined,
    );
    const state = {
      tag,
      distance: Number(data.distance),
      node,
      isDirty: Boolean(data.dirty),
      branch,
      nodeDate,
    };
    return { state, version: state.isDirty ? versionInPkgInfo(folder) : undefined, via: file };
  }
  return undefined;
}

function fromArchive(folder: string, search: Search): Finding | undefined {
  if (!existsSync(join(folder, ARCHIVAL_FILE)) && existsSync(join(folder, '.hg_archival.txt')))
    throw new Unsupported('setuptools-scm is needed for .hg_archival.txt');
  const position = archivedPosition(folder, (tag) => versionOfTag(tag, search.options.tags) !== undefined);
  if (!position) return undefined;
  const state = stateAt(position, search.options.tags, search.origin);
  if (!position.tag) search.reporter.warn(`${ARCHIVAL_FILE} names no tag, so the version is 0.0`);
  const via = toSlashes(relative(realPathOf(search.root), join(folder, ARCHIVAL_FILE)));
  return { state: position.tag ? state : { ...state, node: position.commit }, via };
}

function fromPkgInfo(folder: string): Finding | undefined {
  const version = versionInPkgInfo(folder);
  return version ? { version, via: 'PKG-INFO' } : undefined;
}

function fromOptions(
  project: string,
  { folderPrefix, tags, fallbackVersion }: ScmOptions,
): Finding | undefined {
  const name = basename(project);
  const named =
    folderPrefix !== undefined &&
    name.startsWith(folderPrefix) &&
    versionOfTag(name.slice(folderPrefix.length), tags);
  if (named) return { version: formatVersion(named), via: "the folder's name" };
  return fallbackVersion === undefined
    ? undefined
    : { version: fallbackVersion, via: 'the fallback version' };
}

/** A repository comes first; then what an sdist or an archive has recorded; then the options. */
export async function findState(search: Search): Promise<Finding | undefined> {
  const { options } = search;
  const folders = options.searchesParents ? foldersUpFrom(options.searchFrom) : [options.searchFrom];
  for (const folder of folders) {
    const found = await fromRepository(folder, search);
    if (found) return found;
  }
  const project = realPathOf(search.root);
  for (const read of [fromEggInfo, fromArchive, fromPkgInfo]) {
    for (const folder of new Set([project, ...folders])) {
      const found = read(folder, search);
      if (found) return found;
    }
  }
  return fromOptions(project, options);
}
