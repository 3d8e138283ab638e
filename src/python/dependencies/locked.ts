import { staleLock, wrongHash } from '../../host/download.js';
import { PkgsetupError } from '../../project/errors.js';
import { someOf } from '../../project/words.js';
import type { Payload } from '../../target/payload.js';
import { pipIndexSettings, pipOptions } from '../environments/pip-settings.js';
import { uvIndexSettings } from '../environments/uv-settings.js';
import type { ChosenPython } from '../interpreter.js';
import { evaluateMarker } from '../metadata/markers.js';
import { canonicalName } from '../metadata/names.js';
import type { Requirement } from '../metadata/requirements.js';
import { isValidSpecifiers, satisfies } from '../metadata/specifiers.js';
import { accepts, describeUnmet, type Markers } from './closure.js';
import type { Lock } from './lock-files.js';
import type { Pin } from './pins.js';
import { type FetchJob, fetchDistributions } from './resolver.js';

/** The pins that hold on the target. A default group may hold the project's own dependencies. */
export function pinsFor(lock: Lock, markers: Markers, extras: readonly string[]): Pin[] {
  const { requiresPython, environments = [], shown } = lock;
  const version = /^[\d.]*\d/.exec(markers.python_full_version ?? '')?.[0] ?? '';
  const isOtherPython =
    requiresPython && isValidSpecifiers(requiresPython) && !satisfies(version, requiresPython);
  if (
    isOtherPython ||
    (environments.length > 0 && !environments.some((each) => evaluateMarker(each, markers)))
  )
    throw new PkgsetupError('lock', `it is not made for Python ${version} on ${markers.sys_platform}`, {
      file: shown,
      hint: 'Choose another interpreter with --python, or lock the project for this one.',
    });
  const environment = {
    ...markers,
    extras: extras.join(),
    dependency_groups: lock.defaultGroups?.join() ?? '',
  };
  return lock.pins.filter(({ marker }) => !marker || evaluateMarker(marker, environment));
}

/** Spares the download where the lock file itself shows that it is out of date. */
export function checkPins(
  lock: Lock,
  pins: readonly Pin[],
  user: string,
  requirements: readonly Requirement[],
): void {
  const unmet = requirements.flatMap((requirement) => {
    const pin = pins.find(({ name }) => canonicalName(name) === canonicalName(requirement.name));
    return pin && accepts(requirement, pin.version ?? '')
      ? []
      : describeUnmet({ requirement, user, found: pin?.version });
  });
  if (unmet.length > 0) throw staleLock(unmet, lock.shown);
}

function lineOf({ name, version, url, hashes }: Pin): string {
  return [url ? `${name} @ ${url}` : `${name}==${version}`, ...hashes.map((hash) => `--hash=${hash}`)].join(
    ' ',
  );
}

function linksPage(pins: readonly Pin[]): string {
  const escaped = (url: string): string => url.replace(/[&"<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);
  const links = pins.flatMap((pin) => pin.links).map((url) => `<a href="${escaped(url)}">file</a>\n`);
  return `<!DOCTYPE html>\n<html><body>\n${links.join('')}</body></html>\n`;
}

/** An index of the user's own may hold the credentials for the lock file's addresses, or mirror them. */
async function hasOwnIndex(python: ChosenPython): Promise<boolean> {
  const { host } = python.setting;
  const pip = pipIndexSettings(host, pipOptions(host, (await python.interpreter()).prefix));
  return [pip, await uvIndexSettings(host)].some(({ index, extraIndexes }) =>
    [index, ...extraIndexes].some((url) => url?.startsWith('http')),
  );
}

function explain(output: string, pins: readonly Pin[], lock: Lock): PkgsetupError | undefined {
  const named =
    /Hash mismatch for `([\w.-]+)/.exec(output)?.[1] ??
    /DO NOT MATCH THE HASHES[^\n]*\n\s+([\w.-]+)/.exec(output)?.[1];
  const pin = pins.find(({ name }) => canonicalName(name) === canonicalName(named ?? ''));
  return pin && wrongHash(`${pin.name} ${pin.version ?? ''}`.trim(), lock.shown);
}

/** Fetches exactly the pins. Only a commit can stand in for a hash. */
export async function fetchPins(
  python: ChosenPython,
  lock: Lock,
  pins: readonly Pin[],
  job: Pick<FetchJob, 'cwd' | 'other'>,
): Promise<Payload[]> {
  const unhashed = pins.filter(({ hashes }) => hashes.length === 0);
  const bare = unhashed.find(({ url = '' }) => !/^\w+\+.*@[\da-f]{40}|^file:/.test(url));
  if (bare && !lock.mayLackHashes)
    throw new PkgsetupError('lock', `${bare.name} has no hash`, {
      ...bare.place,
      hint: "Lock the project with hashes, as 'uv export' and 'pip-compile --generate-hashes' do.",
    });
  const payloads: Payload[] = [];
  for (const group of [pins.filter((pin) => !unhashed.includes(pin)), unhashed].filter(
    (each) => each.length > 0,
  )) {
    const hasLinks = group.some(({ links }) => links.length > 0);
    // An sdist's build may need the index.
    const isSelfContained = group.every(({ links }) => links.some((url) => /\.whl($|[?#])/.test(url)));
    const args = [
      ...['--no-deps', '-r', 'requirements.txt', ...(group === unhashed ? [] : ['--require-hashes'])],
      ...(hasLinks ? ['--find-links', 'links.html'] : []),
      ...(isSelfContained && !(await hasOwnIndex(python)) ? ['--no-index'] : []),
    ];
    const requirements = `${[...lock.options, ...group.map(lineOf)].join('\n')}\n`;
    const fetched = await fetchDistributions(python, {
      ...job,
      args,
      files: { 'requirements.txt': requirements, 'links.html': linksPage(group) },
      subject: `${someOf(group.map(({ name }) => name))}, as ${lock.shown} has them`,
      explain: (output) => explain(output, group, lock),
    });
    payloads.push(...fetched);
  }
  return payloads;
}
