import minVersion from 'semver/ranges/min-version.js';
import validRange from 'semver/ranges/valid.js';
import { type FileEntry, FileSet } from '../../files/file-set.js';
import { readElf } from '../../installers/linux/elf.js';
import type { Dependency, Operator, PackageVersion } from '../../installers/linux/package.js';
import { badValue } from '../../project/origin.js';

import type { LinuxRequest, LinuxRuntime } from '../linux-package.js';
import { productionDependencies } from './dependencies.js';
import { nodeLayout } from './layout.js';

/** A tilde sorts before the release. rpm allows no hyphen, so the other ones become dots. */
export function packageVersion(semver: string): PackageVersion {
  return { text: semver.replace(/^([\d.]+)-/, '$1~').replaceAll('-', '.') };
}

/** An addon that calls V8 itself, not Node-API, loads only in the major version that it was compiled for. */
function isTiedAddon(entry: FileEntry): boolean {
  // A package that brings prebuilt addons brings one for each version.
  if (!entry.path.endsWith('.node') || entry.path.includes('/prebuilds/')) return false;
  return readElf(entry) !== undefined && entry.content.bytes().includes('_ZN2v8');
}

function nodejs(operator: Operator, text: string): Dependency {
  return { key: 'node', anyOf: [{ name: 'nodejs', bound: { operator, version: packageVersion(text) } }] };
}

function runtimeDependencies({ format, project }: LinuxRequest, lib: FileSet): Dependency[] {
  if ([...lib].some(isTiedAddon)) {
    const major = Number.parseInt(process.versions.node, 10);
    // RPM distributions give nodejs different epochs, so no upper bound would fit them all.
    return [nodejs('>=', String(major)), ...(format === 'deb' ? [nodejs('<', String(major + 1))] : [])];
  }
  const range = validRange(project.engines?.node ?? '*', { loose: true });
  const least = range && minVersion(range)?.version;
  return [least && least !== '0.0.0' ? nodejs('>=', least) : { key: 'node', anyOf: [{ name: 'nodejs' }] }];
}

/** A bundled package gives way to the one laid out with all the others, so that two versions never mix in a folder. */
function withDependencies(lib: FileSet, dependencies: FileSet): FileSet {
  const isReplaced = (path: string): boolean =>
    dependencies.has(`${/^node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0]}/package.json`);
  // node-gyp leaves Python bytecode in its folder whenever it runs.
  return lib
    .filter(({ path }) => !isReplaced(path))
    .addAll(dependencies.filter(({ path }) => !path.includes('/__pycache__/')));
}

export async function linuxRuntime(request: LinuxRequest): Promise<LinuxRuntime> {
  const { format, project, payload: built, executable, python } = request;
  if (python) throw badValue(python.origin, 'this is not a Python project', 'Leave the option out.');
  const dependencies = productionDependencies(project);
  // A project of only scripts and data has nothing for Node to load.
  const hasModules =
    dependencies.size > 0 ||
    built.launchers.length > 0 ||
    built.lib
      .paths()
      .some((path) => !/^(package\.json$|readme|licen[cs]e|copying|notice|authors)/i.test(path));
  const payload = { ...built, lib: hasModules ? withDependencies(built.lib, dependencies) : new FileSet() };
  const version = packageVersion(payload.version);
  const debianName = `node-${payload.name.replace(/^@/, '').replace(/^node-/, '')}`;
  return {
    payload,
    version,
    debianName: hasModules ? debianName : undefined,
    debianSection: hasModules ? 'javascript' : 'misc',
    rpmMacros: {},
    folders(architecture) {
      const debian = architecture ? `lib/${architecture.triplet}/nodejs` : 'share/nodejs';
      return { library: format === 'deb' ? debian : 'lib/node_modules', headers: `include/${payload.name}` };
    },
    install: (scheme) => ({
      files: new FileSet(Object.values(nodeLayout(payload, scheme, executable)).flatMap((part) => [...part])),
      dependencies: hasModules ? runtimeDependencies(request, payload.lib) : [],
      provides:
        hasModules && format === 'rpm'
          ? [{ name: `npm(${payload.name})`, bound: { operator: '=', version } }]
          : [],
    }),
  };
}
