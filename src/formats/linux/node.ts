import minVersion from 'semver/ranges/min-version.js';
import validRange from 'semver/ranges/valid.js';
import { readElf } from '../../compile/elf.js';
import { type FileEntry, FileSet } from '../../files/file-set.js';
import { nodeLayout } from '../../node/install/package-layout.js';
import { PkgsetupError } from '../../project/errors.js';
import type { Project } from '../../project/project.js';
import { layoutFiles } from '../../target/layout.js';
import { nodeBundle, withNodeModules } from '../bundle/node-bundle.js';
import type { Architecture } from './architectures.js';
import { bundleShare } from './bundle.js';
import type { Dependency, Operator, PackageVersion, Relation } from './package.js';
import type { LinuxRequest, LinuxShare } from './share.js';

/** What one family of distributions asks of a Node package. */
export interface NodePolicy {
  /** The modules' folder, relative to the prefix. */
  library(architecture: Architecture | undefined): string;
  /** The name whose version is Node's own, with no epoch. */
  engine: string;
  provides(name: string, version: PackageVersion): Relation[];
}

/** A tilde sorts before the release. rpm allows no hyphen, so the other ones become dots. */
export function packageVersion(semver: string): PackageVersion {
  if (!/^\d[A-Za-z0-9.+-]*$/.test(semver)) {
    throw new PkgsetupError('config', `'${semver}' can't be the version of a Linux package`, {
      hint: 'Write it like 1.0.0 or 2.0.0-rc.1, or give one with --set version=...',
    });
  }
  return { text: semver.replace(/^([\d.]+)-/, '$1~').replaceAll('-', '.') };
}

/** An addon that calls V8 itself, not Node-API, loads only in the major version that it was compiled for. */
function isTiedAddon(entry: FileEntry): boolean {
  // A package that brings prebuilt addons brings one for each version.
  if (!entry.path.endsWith('.node') || entry.path.includes('/prebuilds/')) return false;
  return readElf(entry) !== undefined && entry.content.bytes().includes('_ZN2v8');
}

function runtimeDependencies(project: Project, lib: FileSet, { engine }: NodePolicy): Dependency[] {
  const nodejs = (operator: Operator, text: string): Dependency => ({
    key: 'node',
    anyOf: [{ name: engine, bound: { operator, version: packageVersion(text) } }],
  });
  if ([...lib].some(isTiedAddon)) {
    const major = Number.parseInt(process.versions.node, 10);

    return [nodejs('>=', String(major)), nodejs('<', String(major + 1))];
  }
  const range = validRange(project.engines?.node ?? '*', { loose: true });
  const least = range && minVersion(range)?.version;
  return [least && least !== '0.0.0' ? nodejs('>=', least) : { key: 'node', anyOf: [{ name: 'nodejs' }] }];
}

export async function nodeShare(
  { project, payload: built, executable, run, bundle }: LinuxRequest,
  policy: NodePolicy,
): Promise<LinuxShare & { hasModules: boolean }> {
  const version = packageVersion(built.version);
  if (bundle?.choice.runtime) {
    const share = bundleShare(bundle, built, await nodeBundle(bundle, built), { version, dependencies: [] });
    return { ...share, hasModules: false };
  }
  const { lib } = await withNodeModules(run, built, bundle?.platform, bundle?.choice);
  // A project of only scripts and data has nothing for Node to load.
  const hasModules =
    built.launchers.length > 0 ||
    lib
      .paths()
      .some(
        (path) =>
          !/^(package\.json$|bundle\.cdx\.json$|readme|licen[cs]e|copying|notice|authors)/i.test(path),
      );
  const payload = { ...built, lib: hasModules ? lib : new FileSet() };
  return {
    payload,
    version,
    hasModules,
    folders: (architecture) => ({
      library: policy.library(architecture),
      headers: `include/${payload.name}`,
    }),
    install: (scheme) => ({
      files: layoutFiles(nodeLayout(payload, scheme, executable)),
      dependencies: hasModules ? runtimeDependencies(project, payload.lib, policy) : [],
      provides: hasModules ? policy.provides(payload.name, version) : [],
    }),
  };
}
