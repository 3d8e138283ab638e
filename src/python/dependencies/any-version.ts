import { withoutCredentials } from '../../host/download.js';
import { PkgsetupError } from '../../project/errors.js';
import { someOf } from '../../project/words.js';
import type { DependencyRequest } from '../../runtime/dependencies.js';
import type { Payload } from '../../target/payload.js';
import type { ChosenPython } from '../interpreter.js';
import { platformMarkers } from '../metadata/platform-markers.js';
import { isValidSpecifiers, satisfies } from '../metadata/specifiers.js';
import type { Closure, Unmet } from './closure.js';
import {
  applicationRequirements,
  closureOf,
  describeUnmet,
  metadataValues,
  withoutMarker,
} from './closure.js';
import { byName } from './neighbours.js';
import { collectPayloads } from './support.js';

/** The minor versions of Python 3 that are told apart, with room for those to come. */
const [FIRST_MINOR, LAST_MINOR] = [7, 30];

/** The versions of Python 3 that some dependencies serve, by their minor numbers. A missing end is open. */
export interface MinorRange {
  oldest?: number;
  newest?: number;
}

export function rangeText({ oldest, newest }: MinorRange): string {
  if (oldest === undefined) return newest === undefined ? '3' : `3.${newest} or earlier`;
  if (newest === undefined) return `3.${oldest} or later`;
  return oldest === newest ? `3.${oldest}` : `3.${oldest} to 3.${newest}`;
}

function allows(payload: Payload, minor: number): boolean {
  const [range] = metadataValues(payload, 'Requires-Python');
  return (
    !range || !isValidSpecifiers(range) || [0, 99].some((patch) => satisfies(`3.${minor}.${patch}`, range))
  );
}

/** A library's name does not always say which Python it was compiled for, so any of them counts. */
function extensionsOf({ lib }: Payload): string[] {
  return lib.paths().filter((path) => /\.(so|pyd)$/.test(path));
}

/**
 * The dependencies for the chosen Python, with the pure ones that only other versions need, such as tomli before 3.11.
 * The range ends where the application or a dependency does, or where something more could not be had.
 */
export async function collectForAnyVersion(
  python: ChosenPython,
  request: DependencyRequest,
): Promise<{ payloads: Payload[]; range: MinorRange }> {
  const { payload, extras = [] } = request;
  const interpreter = await python.interpreter();
  const { platform = interpreter.platform, runtimeVersion = interpreter.version } = request;
  const chosen = Number(runtimeVersion.split('.')[1]);
  if (!allows(payload, chosen)) {
    const problem = `the bundle would be for Python ${runtimeVersion}, and the project needs ${metadataValues(payload, 'Requires-Python')[0]}`;
    throw new PkgsetupError('runtime', problem, { hint: 'Choose another interpreter with --python.' });
  }
  const { payloads, isLocked } = await collectPayloads(python, request);
  const extensions = [payload, ...payloads].flatMap(extensionsOf);
  if (extensions.some((path) => !path.endsWith('.abi3.so')))
    return { payloads, range: { oldest: chosen, newest: chosen } };

  const closureFor = (minor: number, pool: readonly Payload[]): Closure<Payload> => {
    const markers = platformMarkers(platform, `3.${minor}`);
    const known = byName(pool);
    return closureOf(
      payload,
      applicationRequirements(payload, extras, markers),
      (name) => known.get(name),
      markers,
    );
  };
  // The project's overrides have allowed these.
  const excused = new Set(closureFor(chosen, payloads).unmet.map(describeUnmet));
  const lacking = (minor: number, pool: readonly Payload[]): Unmet[] | undefined => {
    const { found, unmet } = closureFor(minor, pool);
    const left = unmet.filter((each) => !excused.has(describeUnmet(each)));
    const fits = [payload, ...found.values()].every((each) => allows(each, minor));
    return fits && left.every((each) => each.found === undefined) ? left : undefined;
  };
  const fetchFor = async (minor: number, missing: readonly Unmet[]): Promise<Payload[]> => {
    const requirements = missing.map(({ requirement }) => withoutMarker(requirement));
    const more = { ...request, payload: { ...payload, requirements }, runtimeVersion: `3.${minor}` };
    try {
      const held = byName(payloads);
      const found = byName((await collectPayloads(python, more, payloads)).payloads);
      return [...found].flatMap(([name, each]) => (held.has(name) ? [] : each));
    } catch (error) {
      // With a lock file, the state of the network must not decide what the bundle holds.
      const passable = isLocked ? ['lock', 'stale-lock'] : ['fetch', 'dependency', 'offline', 'missing-tool'];
      if (!(error instanceof PkgsetupError && passable.includes(error.code))) throw error;
      const reason = isLocked ? 'the lock file lacks' : 'could not be fetched';
      python.setting.reporter.warn(
        withoutCredentials(
          `the bundle is not for Python 3.${minor}, which needs what ${reason}: ${someOf(requirements)}`,
        ),
      );
      return [];
    }
  };
  const serves = async (minor: number): Promise<boolean> => {
    const missing = lacking(minor, payloads);
    if (!missing?.length) return missing !== undefined;
    const added = await fetchFor(minor, missing);
    if (added.flatMap(extensionsOf).length > 0 || lacking(minor, [...payloads, ...added])?.length !== 0)
      return false;
    payloads.push(...added);
    return true;
  };
  const endOf = async (step: number, limit: number): Promise<number | undefined> => {
    for (let minor = chosen; (limit - minor) * step > 0; minor += step)
      if (!(await serves(minor + step))) return minor;
    return undefined;
  };
  const oldest = extensions.length > 0 ? chosen : await endOf(-1, FIRST_MINOR);
  return { payloads, range: { oldest, newest: await endOf(1, LAST_MINOR) } };
}
