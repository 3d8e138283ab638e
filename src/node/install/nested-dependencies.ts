import { join, posix } from 'node:path';
import satisfies from 'semver/functions/satisfies.js';
import validRange from 'semver/ranges/valid.js';
import { type FileEntry, FileSet } from '../../files/file-set.js';
import { toSlashes } from '../../files/paths.js';
import type { Host } from '../../host/host.js';
import { isRecord } from '../../project/project.js';
import { storedJson } from '../../target/installed.js';
import { listTree } from '../../target/new-folders.js';
import type { Payload } from '../../target/payload.js';
import { packageJsonIn } from '../read/package-json.js';
import { isPackageName } from '../read/validate.js';

const MANIFEST = /(^|\/)node_modules\/(@[^/]+\/)?[^/]+\/package\.json$/;

/** A spec that is no range, such as a URL, can't be checked, and passes. */
export function meetsSpec(version: string, spec: string): boolean {
  return validRange(spec) === null || satisfies(version, spec, { includePrerelease: true });
}

function dependenciesOf(json: Record<string, unknown> | undefined): [string, unknown][] {
  return [json?.dependencies, json?.optionalDependencies, json?.peerDependencies]
    .flatMap((field) => (isRecord(field) ? Object.entries(field) : []))
    .filter(([name]) => isPackageName(name));
}

/**
 * npm puts a global package's dependencies inside its folder. These are the ones in `folder`
 * that `payload` needs in its turn, by their paths in the package.
 */
export function nestedDependencies(host: Host, folder: string, payload: Payload): FileSet {
  const kept = new FileSet();
  const modules = join(folder, 'node_modules');
  if ([folder, modules].some((path) => host.kindOf(path) !== 'folder')) return kept;
  const entriesOf = (name: string): FileEntry[] =>
    listTree(host, join(modules, name)).files.map((file) => ({
      ...(host.read(file) as FileEntry),
      path: toSlashes(file.slice(folder.length + 1)),
    }));
  const direct = dependenciesOf(packageJsonIn(payload.lib));
  const outdated = direct.filter(([name, spec]) => {
    const version = storedJson(host, join(modules, name, 'package.json'))?.version;
    return !meetsSpec(String(version), String(spec));
  });
  const wanted = new Set(direct.map(([name]) => name));
  for (const name of wanted) {
    const isBundled = payload.lib.has(`node_modules/${name}/package.json`);
    if (isBundled || outdated.some(([other]) => other === name)) continue;
    for (const entry of entriesOf(name)) {
      kept.add(entry);
      if (!MANIFEST.test(entry.path)) continue;
      for (const [next] of dependenciesOf(storedJson(host, join(folder, entry.path)))) wanted.add(next);
    }
  }
  const leadsToKept = ({ path, link }: FileEntry): boolean =>
    link !== undefined && kept.has(posix.join(path, '..', link));
  return kept.addAll(new FileSet(entriesOf('.bin').filter(leadsToKept)));
}
