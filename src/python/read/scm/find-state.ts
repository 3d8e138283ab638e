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
import { ARCHIVAL_FILE, archivedPosition, type Position, positionIn } from '../../../repo/position.js';
import { formatVersion, parseVersion } from '../../metadata/versions.js';
import type { ScmOptions } from './options.js';
import type { ScmState } from './schemes.js';
import { versionOfTag } from './tags.js';
import { Unmatched } from './unmatched.js';

export const STATE_FILE = 'scm_version.json';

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
  /** The folder, if it is one that `git archive` made. */
  archive?: string;
}

export function refuseOtherSystems(folder: string): void {
  const marker = ['.hg', '.jj'].find((name) => existsSync(join(folder, name)));
  if (marker) throw new Unmatched(`the repository ${join(folder, marker)}`);
}

function stateAt(position: Position, untagged: string, { options, origin }: Search): ScmState {
  const tag = position.tag === undefined ? parseVersion(untagged) : versionOfTag(position.tag, options.tags);
  if (!tag) {
    throw position.tag === undefined
      ? badValue(origin, `the fallback version '${untagged}' is not a version`, "Write it as in '0.1'.")
      : badValue(
          origin,
          `the nearest tag, '${position.tag}', holds no version`,
          'Tag a release, as in: git tag v1.0.0',
        );
  }
  const { distance, commit, isDirty, branch, commitTime } = position;
  return {
    tag,
    distance,
    node: commit && `g${commit}`,
    isDirty,
    branch,
    nodeDate: commitTime?.toISOString().slice(0, 10),
  };
}

function weighShallowClone(repository: Repository, { options, origin, reporter }: Search): void {
  const problem = `${repository.top} is a shallow clone, so the version may be wrong`;
  const hint = "Run 'git fetch --unshallow --tags'.";
  if (options.onShallow === 'fetch_on_shallow')
    throw new Unmatched('fetching the history of a shallow clone');
  if (options.onShallow === 'fail_on_shallow') throw badValue(origin, problem, hint);
  reporter.warn(`${problem}. ${hint}`);
}

async function fromRepository(folder: string, search: Search): Promise<Finding | undefined> {
  const { host, reporter, options } = search;
  refuseOtherSystems(folder);
  const repository = Repository.at(host, folder, folder === options.searchFrom);
  if (!repository) return undefined;
  const position = await positionIn(repository, options.describe);
  if ('unreadable' in position) {
    reporter.warn(`the version can't come from git in ${folder}: ${position.unreadable}`);
    return undefined;
  }
  if (position.isShallow && (position.distance > 0 || !position.tag)) weighShallowClone(repository, search);
  const state = stateAt(position, options.fallbackVersion || '0.0', search);
  return { state, via: position.tag ? `git tag ${position.tag}` : 'git, with no tag' };
}

function versionInPkgInfo(folder: string): string | undefined {
  const [headers = ''] = (readText(join(folder, 'PKG-INFO'), 'PKG-INFO') ?? '').split('\n\n');
  const version = /^Version:(.*)/m.exec(headers)?.[1]?.trim();
  return version === 'UNKNOWN' ? undefined : version;
}

/** The state that an sdist was made in. Its version stands, so that a date in it does not move. */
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
    const version = versionInPkgInfo(folder);
    return { state, version, via: version ? 'PKG-INFO' : file };
  }
  return undefined;
}

export function stateAsJson({ tag, distance, node, isDirty, branch, nodeDate }: ScmState): string {
  const data = { tag: formatVersion(tag), distance, node, dirty: isDirty, branch, node_date: nodeDate };
  return `${JSON.stringify(data, (_, value: unknown) => value ?? null, 2)}\n`;
}

function fromArchive(folder: string, search: Search): Finding | undefined {
  if (!existsSync(join(folder, ARCHIVAL_FILE)) && existsSync(join(folder, '.hg_archival.txt')))
    throw new Unmatched('.hg_archival.txt');
  const position = archivedPosition(folder, (tag) => versionOfTag(tag, search.options.tags) !== undefined);
  if (!position) return undefined;
  const state = stateAt(position, '0.0', search);
  if (!position.tag) search.reporter.warn(`${ARCHIVAL_FILE} names no tag, so the version is 0.0`);
  const via = toSlashes(relative(realPathOf(search.root), join(folder, ARCHIVAL_FILE)));
  return { state: position.tag ? state : { ...state, node: position.commit }, via, archive: folder };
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
