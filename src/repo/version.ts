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

/** What a release's tag looks like, unlike `py3` or `deploy-2026-01-31`. */
const RELEASE_TAGS = ['*[0-9].[0-9]*', '[0-9]*', 'v[0-9]*', '*@[0-9]*'];

/** What stands before the version in a repository that releases several projects. */
function ownPrefixes(name: string): string[] {
  const unscoped = name.replace(/^@.*\//, '');
  return [`${name}@`, ...['-v', '/v', '-'].map((joint) => unscoped + joint)];
}

/** Where tags name their project, only the project's own count. `release-1.0` may name none. */
async function taggedPosition(repository: Repository, name: string): ReturnType<typeof positionIn> {
  const nearest = await positionIn(repository, describeRule(...RELEASE_TAGS));
  if ('unreadable' in nearest) return nearest;
  if (!nearest.tag) return positionIn(repository, describeRule('*[0-9]*'));
  if (/^v?\d[^@]*$/.test(nearest.tag)) return nearest;
  const prefixes = ownPrefixes(name);
  const patterns = prefixes.map((prefix) => `${prefix}[0-9]*`);
  if (!nearest.tag.includes('@') && !(await repository.describe(describeRule(...patterns).options)))
    return nearest;
  const own = await positionIn(repository, describeRule(...patterns, 'v[0-9]*'));
  if ('unreadable' in own) return own;
  return { ...own, tag: own.tag?.slice(prefixes.find((prefix) => own.tag?.startsWith(prefix))?.length) };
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
