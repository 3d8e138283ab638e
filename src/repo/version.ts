import type { Host } from '../host/host.js';
import { badValue, type Origin } from '../project/origin.js';
import type { Reporter } from '../project/reporter.js';
import { Repository } from './git.js';
import {
  ARCHIVAL_FILE,
  archivedPosition,
  describeRule,
  type Position,
  positionIn,
  shallowClone,
  whereFound,
} from './position.js';

export interface PositionRequest {
  host: Host;
  reporter: Reporter;
  root: string;
  name: string;
  origin: Origin;
}

/** In a repository whose tags are `NAME@VERSION`, only the project's own count. */
async function taggedPosition(repository: Repository, name: string): ReturnType<typeof positionIn> {
  const nearest = await positionIn(repository, describeRule('*[0-9]*'));
  if ('unreadable' in nearest || !nearest.tag?.includes('@')) return nearest;
  const own = await positionIn(repository, describeRule(`${name}@[0-9]*`, 'v[0-9]*'));
  return 'unreadable' in own ? own : { ...own, tag: own.tag?.replace(/.*@/, '') };
}

/** Where a project with `versionFrom: 'git'` stands, and in a few words what told it. */
export async function projectPosition(
  request: PositionRequest,
): Promise<{ position: Position; via: string }> {
  const { host, reporter, root, name, origin } = request;
  // An archive may have been unpacked inside some other repository.
  const archived = Repository.at(host, root) ? undefined : archivedPosition(root, (tag) => /\d/.test(tag));
  if (archived?.tag) return { position: archived, via: ARCHIVAL_FILE };
  const repository = archived ? undefined : Repository.around(host, root);
  const position = repository
    ? await taggedPosition(repository, name)
    : { unreadable: `${root} is in no repository` };
  if ('unreadable' in position) {
    const hint = 'Build from a git clone or an sdist, or give the version with --set version=1.2.3.';
    throw badValue(origin, `the version comes from git, but ${position.unreadable}`, hint);
  }
  const doubt = shallowClone(position);
  if (doubt) reporter.warn(`${doubt.problem}. ${doubt.hint}`);
  return { position, via: whereFound(position) };
}
