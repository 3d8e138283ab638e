import { parseClauses } from '../../python/metadata/requirements.js';
import type { Dependency, PackageVersion } from '../linux/package.js';
import { bundledPythonShare, pythonShare, rangeClauses, SYSTEM_PYTHON } from '../linux/python.js';
import type { PythonPackages } from '../linux/python-requirements.js';
import { requirementDependencies, versionedDependencies } from '../linux/python-requirements.js';
import { releaseNumbers } from '../linux/python-versions.js';
import type { LinuxRequest } from '../linux/share.js';
import { debianEpoch, debianName } from './python-names.js';
import type { DebShare } from './share.js';

/** A deb without compiled code serves whichever of these the system has. */
const ANY_PYTHON = Array.from({ length: 24 }, (_, index) => `3.${index + 7}`);

/** Later than every Debian revision and repack of `version`, such as 1.0-2 and 1.0+dfsg-1, and before its successor. */
function justAfter(version: PackageVersion): PackageVersion {
  const isFinal = /^[\d.]+$/.test(version.text);
  const padding = isFinal ? '.0'.repeat(Math.max(3 - releaseNumbers(version).length, 0)) : '';
  return { ...version, text: `${version.text}${padding}.1~` };
}

/** dpkg compares the revision too, so there a version is a small range. */
export const DEBIAN_PACKAGES: PythonPackages = { packageName: debianName, epoch: debianEpoch, justAfter };

function runtimeDependencies(
  { project, payload }: LinuxRequest,
  compiledFor: string | undefined,
): Dependency[] {
  // Clauses about Python 2 and the first Python 3 versions hold on every system.
  const stated = parseClauses(project.pythonRequires ?? '').filter(
    (clause) => !/^(>=?2|!=(2|3\.[0-6](\.|$)))/.test(clause),
  );
  const isStable = !payload.lib.paths().some((path) => /\.cpython-[^/]*\.so$/.test(path));
  const compiled = compiledFor && (isStable ? `>=${compiledFor}` : `==${compiledFor}.*`);
  return versionedDependencies(DEBIAN_PACKAGES, 'python', 'python3', compiled ? [compiled] : stated);
}

export async function debShare(request: LinuxRequest): Promise<DebShare> {
  const { payload, runtimes, bundle } = request;
  if (bundle) {
    const share = await bundledPythonShare(request, bundle, {
      interpreter: SYSTEM_PYTHON,
      version: (await (await runtimes.get('python')).interpreter()).version,
      dependencies: (range) =>
        versionedDependencies(DEBIAN_PACKAGES, 'python', 'python3', rangeClauses(range)),
    });
    return { ...share, section: 'misc' };
  }
  const compiledFor = payload.pure ? undefined : (await (await runtimes.get('python')).interpreter()).version;
  const pythons = compiledFor ? [compiledFor] : ANY_PYTHON;
  const share = pythonShare(request, {
    installer: 'dpkg',
    interpreter: SYSTEM_PYTHON,
    folders: () => ({ library: 'lib/python3/dist-packages', headers: `include/${payload.name}` }),
    relations: (_, processor) => ({
      dependencies: [
        ...runtimeDependencies(request, compiledFor),
        ...requirementDependencies(DEBIAN_PACKAGES, payload.requirements, pythons, processor),
      ],
      provides: [],
    }),
  });
  const name = debianName(payload.name);
  return {
    ...share,
    debianName: payload.lib.size > 0 ? name : undefined,
    epoch: debianEpoch(name),
    section: 'python',
  };
}
