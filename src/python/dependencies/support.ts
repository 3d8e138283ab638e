import { FileSet } from '../../files/file-set.js';
import { nameOf } from '../../files/paths.js';
import { withoutCredentials } from '../../host/download.js';
import { messageOf, PkgsetupError } from '../../project/errors.js';
import {
  type Application,
  type Dependency,
  type DependencyRequest,
  type DependencySupport,
  type Destination,
  hashOfFiles,
  type Installation,
  isLicenseName,
} from '../../runtime/dependencies.js';
import type { Payload } from '../../target/payload.js';
import { pythonPathOf } from '../install/site-layout.js';
import { SitePackages, unmetError } from '../install/site-packages.js';
import type { ChosenPython } from '../interpreter.js';
import { canonicalName, fileStem } from '../metadata/names.js';
import { platformMarkers } from '../metadata/platform-markers.js';
import { parseRequirement, type Requirement } from '../metadata/requirements.js';
import { extrasOf, metadataValues, withoutMarker } from './closure.js';
import type { Found, Gathering, Surroundings } from './gather.js';
import { byName, Neighbourhood } from './neighbours.js';

/** The dependencies whose versions a lock file has decided. */
const locked = new WeakSet<Payload>();

function payloadOf(found: Found): Payload {
  return { ...('payload' in found ? found.payload() : found), isDependency: true };
}

export function dependencyOf(payload: Payload): Dependency {
  const info = `${fileStem(payload)}.dist-info`;
  const files = new FileSet(payload.lib).addAll(payload.metadata.under(info));
  const listed = metadataValues(payload, 'License-File');
  const isLicense = (path: string): boolean =>
    path.startsWith('licenses/') || listed.includes(path) || isLicenseName(nameOf(path));
  const [license] = ['License-Expression', 'License'].flatMap((field) => metadataValues(payload, field));
  const classified = metadataValues(payload, 'Classifier').filter((text) => text.startsWith('License ::'));
  // The old field may hold the whole text.
  const isName = license && license !== 'UNKNOWN' && !license.includes('\n');
  return {
    name: payload.name,
    version: payload.version,
    license: isName ? license : classified.map((text) => text.replace(/.*:: /, '')).join(', ') || undefined,
    files,
    licenseFiles: payload.metadata.paths().flatMap((path) => (isLicense(path) ? `${info}/${path}` : [])),
    hash: () => hashOfFiles(files),
  };
}

async function gathering(
  python: ChosenPython,
  request: DependencyRequest,
  around: Surroundings,
): Promise<Gathering> {
  return (await import('./gather.js')).Gathering.open(python, request, around);
}

/** The dependencies as their wheels would give them. Those that are `held` are not fetched again. */
export async function collectPayloads(
  python: ChosenPython,
  request: DependencyRequest,
  held: readonly Payload[] = [],
): Promise<{ payloads: Payload[]; isLocked: boolean }> {
  const interpreter = await python.interpreter();
  const { platform = interpreter.platform, runtimeVersion: version = interpreter.version } = request;
  const other =
    platform === interpreter.platform && version === interpreter.version ? undefined : { platform, version };
  const site = new SitePackages(interpreter.searchPath);
  const atHand = site.list({ findsStripped: true }).filter((each) => !other || each.isPure());
  const markers = other ? platformMarkers(platform, version) : interpreter.markers;
  const source = await gathering(python, request, { markers, other, atHand: [...atHand, ...held], held });
  const closure = request.fetch ? undefined : await source.closure(atHand);
  if (closure?.unmet.length) throw unmetError(closure.unmet, interpreter.executable);
  const found = byName(closure?.found.values() ?? (await source.fetch()));
  const payloads = [...found.keys()].sort().map((name) => payloadOf(found.get(name) as Found));
  return { payloads, isLocked: source.isLocked };
}

async function forInstall(
  python: ChosenPython,
  request: DependencyRequest,
  destination: Destination,
): Promise<Installation> {
  const { payload } = request;
  if (request.extras?.length) extrasOf(payload, request.extras);
  if (!request.fetch) return { payload, beside: [] };
  const interpreter = await python.interpreter();
  const { planned, target } = destination;
  const neighbourhood = new Neighbourhood(interpreter, destination, pythonPathOf(python.setting.host));
  const present = new Set<Found>([...neighbourhood.visible, ...planned]);
  // These are copied, since the installed application would not find them.
  const elsewhere = (target.root ? interpreter.searchPath : pythonPathOf(python.setting.host)).filter(
    (folder) => !target.libraries.includes(folder),
  );
  const copied = new SitePackages(elsewhere)
    .list({ findsStripped: true })
    .filter((each) => each.canBeCopied());
  const source = await gathering(python, request, {
    markers: interpreter.markers,
    atHand: [...copied, ...present],
  });
  const applications = byName(planned.filter(({ isDependency }) => !isDependency));
  const settled = byName(planned.filter((each) => !each.isDependency || locked.has(each)));
  const attempt = async (
    constraints?: Requirement[],
  ): Promise<{ beside: Payload[]; clash?: PkgsetupError }> => {
    const fresh = (await source.fetch(constraints)).filter((each) => !present.has(each)).map(payloadOf);
    const rival = fresh.find(
      ({ name, version }) => (settled.get(canonicalName(name))?.version ?? version) !== version,
    );
    if (rival)
      throw (
        neighbourhood.clash([...fresh, ...planned], source.isOverridden) ??
        new PkgsetupError(
          'conflict',
          `${payload.name} needs ${rival.name} ${rival.version}, and another version of it is named or locked too`,
          {
            hint: 'Install them in two places.',
          },
        )
      );
    for (const each of source.isLocked ? fresh : []) locked.add(each);
    const beside = fresh.filter(({ name }) => !applications.has(canonicalName(name)));
    return { beside, clash: neighbourhood.clash([...planned, ...beside], source.isOverridden) };
  };
  const first = await attempt();
  if (!first.clash) return { payload, beside: first.beside };
  // Other versions may suit the neighbours too.
  const bounds = neighbourhood.bounds(planned).map(({ requirement }) => requirement);
  const second = source.isLocked
    ? first
    : await attempt(bounds).catch((error: unknown) => {
        if (error instanceof PkgsetupError && error.code === 'fetch') return first;
        throw error;
      });
  if (second.clash) throw second.clash;
  return { payload, beside: second.beside };
}

function requirementIn(spec: string): Requirement {
  try {
    const requirement = parseRequirement(spec);
    if (requirement.marker) throw new SyntaxError('it has a marker');
    return requirement;
  } catch (error) {
    throw new PkgsetupError(
      'usage',
      withoutCredentials(`'pypi:${spec}' is not a requirement: ${messageOf(error)}`),
      {
        hint: "Write it like pypi:black, pypi:black==25.1 or 'pypi:black[d]>=25'.",
      },
    );
  }
}

async function download(python: ChosenPython, spec: string): Promise<Application> {
  const requirement = requirementIn(spec);
  const subject = withoutMarker(requirement);
  const { fetchDistributions } = await import('./resolver.js');
  const fetched = await fetchDistributions(python, { args: ['--no-deps', subject], subject });
  const payload = byName(fetched).get(canonicalName(requirement.name));
  if (payload) return { payload, extras: requirement.extras };
  throw new PkgsetupError('fetch', `${requirement.name} was not fetched`, {
    hint: 'Check the settings of uv or pip.',
  });
}

export function dependencySupport(python: ChosenPython): DependencySupport {
  return {
    collect: async (request) => (await collectPayloads(python, request)).payloads.map(dependencyOf),
    forInstall: (request, destination) => forInstall(python, request, destination),
    async checkNeighbours(destination) {
      // The newcomers have been checked against each other.
      const clash = new Neighbourhood(
        await python.interpreter(),
        destination,
        pythonPathOf(python.setting.host),
      ).clash(destination.planned, () => true);
      if (clash) throw clash;
    },
    download: (spec) => download(python, spec),
  };
}
