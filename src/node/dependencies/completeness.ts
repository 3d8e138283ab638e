import { join } from 'node:path';
import { readJsonFile } from '../../files/data-file.js';
import { statOf } from '../../files/listings.js';
import { staleLock, withoutCredentials } from '../../host/download.js';
import { PkgsetupError } from '../../project/errors.js';
import { isRecord, type JsonObject } from '../../project/project.js';
import { meetsSpec } from '../install/nested-dependencies.js';
import { namesIn } from '../read/node-modules.js';
import { describeProblem, faultsOf, type Graph, packagesOf } from './graph.js';
import { type NpmPlatform, suits } from './platform.js';

/** The optional packages that npm chose and left out, although they fit and had nothing to build. */
function droppedByNpm({ top }: Graph, root: string, platform: NpmPlatform): string[] {
  const lock = readJsonFile(join(root, 'package-lock.json'))?.data;
  const entries = Object.entries(isRecord(lock) && isRecord(lock.packages) ? lock.packages : {}) as [
    string,
    JsonObject,
  ][];
  const absent = entries.filter(([path, { optional, dev }]) => optional && !dev && !statOf(join(root, path)));
  const isExcused = (json: JsonObject): boolean =>
    !suits(json, platform) ||
    Boolean(json.libc || json.hasInstallScript) ||
    !meetsSpec(process.versions.node, String(isRecord(json.engines) ? (json.engines.node ?? '*') : '*'));
  const named = (name: string): JsonObject[] =>
    absent.filter(([path]) => `/${path}`.endsWith(`/node_modules/${name}`)).map(([, json]) => json);
  // It goes too if something that it needs can't be installed.
  const isDropped = (name: string): boolean => {
    const all = new Set(named(name));
    for (const json of all) for (const next of namesIn(json.dependencies).flatMap(named)) all.add(next);
    return all.size > 0 && ![...all].some(isExcused);
  };
  return packagesOf(top).flatMap(({ json, needs }) =>
    namesIn(json.optionalDependencies)
      .filter((name) => !needs.has(name) && isDropped(name))
      .map(
        (name) =>
          `${name}, which ${String(json.name)} can use, was not downloaded, or does not match its hash`,
      ),
  );
}

function uncompiled({ top }: Graph, platform: string): string[] {
  return packagesOf(top)
    .filter(({ folder }) => statOf(join(folder, 'binding.gyp')) && !statOf(join(folder, 'prebuilds')))
    .filter(({ needs }) => ![...needs.values()].some(({ json }) => json.os))
    .map(
      ({ json }) =>
        `${String(json.name)} gets its addon from an install script, which can't run for ${platform}`,
    );
}

/** A manager passes over an optional package that it fails to download, such as a tool's binary. `root` is where it ran. */
export function checkFetched(graph: Graph, root: string, platform: NpmPlatform, lock?: string): Graph {
  const faults = faultsOf(graph);
  if (lock && faults.some(({ kind }) => kind === 'missing' || kind === 'version'))
    throw staleLock(faults.map(describeProblem), lock);
  const lines = [
    ...(faults.length > 0 ? faults.map(describeProblem) : droppedByNpm(graph, root, platform)),
    ...(platform.other ? uncompiled(graph, platform.other) : []),
  ];
  if (lines.length === 0) return graph;
  throw new PkgsetupError(
    'fetch',
    withoutCredentials(['the download is incomplete:', ...lines].join('\n  ')),
    {
      hint: 'Check the network and the lock file, and that the package exists for this platform. Nothing was installed.',
    },
  );
}
