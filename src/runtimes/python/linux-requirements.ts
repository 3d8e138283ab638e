import type { Dependency, PackageFormat, Relation } from '../../installers/linux/package.js';
import { boundsOf } from './linux-versions.js';
import { evaluateMarker, type Marker } from './markers.js';
import { canonicalName } from './names.js';
import { parseRequirement } from './requirements.js';

/** What follows `python3-` where Debian names a package after its module, not its distribution. */
const DEBIAN_NAMES = new Map(
  Object.entries({
    attrs: 'attr',
    beautifulsoup4: 'bs4',
    'argon2-cffi': 'argon2',
    gitpython: 'git',
    'markdown-it-py': 'markdown-it',
    mysqlclient: 'mysqldb',
    'opencv-python': 'opencv',
    'opencv-python-headless': 'opencv',
    pillow: 'pil',
    'psycopg2-binary': 'psycopg2',
    pycairo: 'cairo',
    pycryptodomex: 'pycryptodome',
    pygithub: 'github',
    pygobject: 'gi',
    pyjwt: 'jwt',
    pynacl: 'nacl',
    pyopenssl: 'openssl',
    pyserial: 'serial',
    pysocks: 'socks',
    pytz: 'tz',
    pyusb: 'usb',
    pyxdg: 'xdg',
    pyyaml: 'yaml',
    pyzmq: 'zmq',
    'kafka-python': 'kafka',
    'ruamel-yaml': 'ruamel.yaml',
    'scikit-image': 'skimage',
    'scikit-learn': 'sklearn',
    'websocket-client': 'websocket',
    'zope-interface': 'zope.interface',
  }),
);
/** Without its epoch, an upper bound would shut out every version of these packages. */
const DEBIAN_EPOCHS = new Map(
  Object.entries({ 'python3-django': 3, 'python3-magic': 2, 'python3-numpy': 1 }),
);
/** A deb without compiled code serves whichever of these the system has. */
export const ANY_PYTHON = Array.from({ length: 24 }, (_, index) => `3.${index + 7}`);

export function debianName(distribution: string): string {
  const name = canonicalName(distribution);
  return `python3-${DEBIAN_NAMES.get(name) ?? name.replace(/^python3?-/, '')}`;
}

export function debianEpoch(name: string): number | undefined {
  return DEBIAN_EPOCHS.get(name);
}

export function rpmCapability(distribution: string): string {
  return `python3dist(${canonicalName(distribution)})`;
}

export function versionedDependencies(
  format: PackageFormat,
  key: string,
  name: string,
  clauses: readonly string[],
): Dependency[] {
  const conditions = clauses.flatMap((clause) => boundsOf(format, clause));
  const epoch = debianEpoch(name);
  if (conditions.length === 0) return [{ key, anyOf: [{ name }] }];
  return conditions.map((bounds) => {
    const anyOf = bounds.map(({ operator, version }) => ({
      name,
      bound: { operator, version: { ...version, epoch: epoch ?? version.epoch } },
    }));
    return { key, anyOf: anyOf as Dependency['anyOf'] };
  });
}

function holdsOnLinux(marker: Marker, python: string, machine: string): boolean {
  return evaluateMarker(marker, {
    python_version: python,
    python_full_version: `${python}.0`,
    implementation_version: `${python}.0`,
    implementation_name: 'cpython',
    platform_python_implementation: 'CPython',
    os_name: 'posix',
    sys_platform: 'linux',
    platform_system: 'Linux',
    platform_machine: machine,
  });
}

/** The system's packages for `requirements`, under any of the given versions of Python. Extras are left out. */
export function requirementDependencies(
  format: PackageFormat,
  requirements: readonly string[],
  pythons: readonly string[],
  machine: string,
): Dependency[] {
  return requirements.map(parseRequirement).flatMap(({ name, clauses, marker }) => {
    const needing = pythons.filter((python) => !marker || holdsOnLinux(marker, python, machine));
    const [first, last] = [needing[0], needing.at(-1)];
    if (!first || !last) return [];
    // A Python that is too old or too new to need the requirement meets it as well.
    const next = pythons[pythons.indexOf(last) + 1];
    const exempt: Relation[] = [];
    if (first !== pythons[0])
      exempt.push({ name: 'python3', bound: { operator: '<', version: { text: first } } });
    if (next) exempt.push({ name: 'python3', bound: { operator: '>=', version: { text: next } } });
    const packageName = format === 'deb' ? debianName(name) : rpmCapability(name);
    return versionedDependencies(format, name, packageName, clauses).map(
      ({ key, anyOf }): Dependency => ({ key, anyOf: [...anyOf, ...exempt] }),
    );
  });
}
