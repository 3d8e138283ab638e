import { badValue } from '../../project/origin.js';
import type { MinorRange } from '../../python/dependencies/any-version.js';
import type { Interpreter } from '../../python/interpreter.js';
import { MISSING_PYTHON_HINT, probeInterpreter } from '../../python/interpreter.js';
import { canonicalName } from '../../python/metadata/names.js';
import { satisfies } from '../../python/metadata/specifiers.js';
import type { Dependency, PackageVersion } from '../linux/package.js';
import { bundledPythonShare, pythonShare, rangeClauses, SYSTEM_PYTHON } from '../linux/python.js';
import type { PythonPackages } from '../linux/python-requirements.js';
import { requirementDependencies, versionedDependencies } from '../linux/python-requirements.js';
import { packageVersion } from '../linux/python-versions.js';
import type { RpmRequest, RpmShare } from './share.js';

/** RPM distributions drop trailing zeros from what they provide, since rpm holds 2 to be older than 2.0. */
export function withoutTrailingZeros(version: PackageVersion): PackageVersion {
  return { ...version, text: version.text.replace(/^[\d.]+/, (release) => release.replace(/(\.0)+$/, '')) };
}

export const RPM_PACKAGES: PythonPackages = {
  packageName: (distribution) => `python3dist(${canonicalName(distribution)})`,
  spell: withoutTrailingZeros,
};

/** The interpreter whose version the package is tied to, since the modules' folder names it. */
async function tiedInterpreter({ payload, python, runtimes }: RpmRequest): Promise<Interpreter> {
  const runtime = await runtimes.get('python');
  if (!python) return runtime.interpreter();
  const { host } = runtime.setting;
  const named = await probeInterpreter(host, host.requireProgram(python.value, MISSING_PYTHON_HINT));
  if (payload.pure || named.cacheTag === (await runtime.interpreter()).cacheTag) return named;
  const hint = `Choose it for the whole run: pkgsetup --python ${python.value} bdist_rpm.`;
  throw badValue(
    python.origin,
    `the extensions were compiled for another Python than ${named.version}`,
    hint,
  );
}

function runtimeDependency({ project }: RpmRequest, version: string): Dependency {
  const { pythonRequires: range, origins } = project;
  if (range && ![version, `${version}.99`].some((one) => satisfies(one, range))) {
    const problem = `the RPM would be for Python ${version}, and the project needs ${range}`;
    throw badValue(origins.pythonRequires, problem, 'Choose another interpreter with --python.');
  }
  return {
    key: 'python',
    anyOf: [{ name: 'python(abi)', bound: { operator: '=', version: { text: version } } }],
  };
}

export async function rpmShare(request: RpmRequest): Promise<RpmShare> {
  const { payload } = request;
  const tied = await tiedInterpreter(request);
  // A virtualenv's or a private build's path means nothing on the machine that gets the package.
  const interpreter =
    request.fixPython || tied.executable.startsWith(SYSTEM_PYTHON) ? tied.executable : SYSTEM_PYTHON;
  const macros = { __python: interpreter, __python3: interpreter };
  if (request.bundle) {
    if (request.bundle.choice.runtime && request.fixPython)
      throw badValue(request.bundle.choice.origin, '--fix-python names another Python', 'Keep one of them.');
    const dependencies = (range: MinorRange): Dependency[] =>
      interpreter !== SYSTEM_PYTHON
        ? [runtimeDependency(request, tied.version)]
        : versionedDependencies(
            { ...RPM_PACKAGES, spell: undefined },
            'python',
            'python3',
            rangeClauses(range),
          );
    const policy = { interpreter, version: tied.version, dependencies };
    return { ...(await bundledPythonShare(request, request.bundle, policy)), macros };
  }
  const provided = { operator: '=', version: withoutTrailingZeros(packageVersion(payload.version)) } as const;
  const share = pythonShare(request, {
    installer: 'rpm',
    interpreter,
    folders: (architecture) => ({
      library: `${architecture?.is64Bit ? 'lib64' : 'lib'}/python${tied.version}/site-packages`,
      headers: `include/python${tied.version}/${payload.name}`,
    }),
    relations: (version = tied.version, processor) => ({
      dependencies: [
        runtimeDependency(request, version),
        ...requirementDependencies(RPM_PACKAGES, payload.requirements, [version], processor),
      ],
      provides: [{ name: RPM_PACKAGES.packageName(payload.name), bound: provided }],
    }),
    cacheTag: (version = tied.version) => `cpython-${version.replace('.', '')}`,
  });
  return { ...share, macros };
}
