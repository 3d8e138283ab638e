import { evaluateMarker, type Marker } from '../../python/metadata/markers.js';
import { parseRequirement } from '../../python/metadata/requirements.js';
import type { Dependency, Relation } from './package.js';
import type { VersionOrder } from './python-versions.js';
import { boundsOf } from './python-versions.js';

/** How one family of distributions names and numbers Python's packages. */
export interface PythonPackages extends VersionOrder {
  packageName(distribution: string): string;
  /** The epoch of the distribution's own package of that name. */
  epoch?(name: string): number | undefined;
}

export function versionedDependencies(
  packages: PythonPackages,
  key: string,
  name: string,
  clauses: readonly string[],
): Dependency[] {
  const conditions = clauses.flatMap((clause) => boundsOf(packages, clause));
  const epoch = packages.epoch?.(name);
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
  packages: PythonPackages,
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
    const packageName = packages.packageName(name);
    return versionedDependencies(packages, name, packageName, clauses).map(
      ({ key, anyOf }): Dependency => ({ key, anyOf: [...anyOf, ...exempt] }),
    );
  });
}
