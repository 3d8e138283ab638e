import { join } from 'node:path';
import { FileSet } from '../../files/file-set.js';
import { isRecord, type JsonObject } from '../../project/project.js';
import { someOf } from '../../project/words.js';
import type { Workspace } from '../../repo/workspace.js';
import type { DependencyRequest } from '../../runtime/dependencies.js';
import type { RuntimeSetting } from '../../runtime/runtime.js';
import { readPackageJson } from '../read/node-modules.js';
import { formatPackageJson, packageJsonIn } from '../read/package-json.js';
import { filesOf, layOut } from './files.js';
import { type Graph, localPath, type Package, packagesOf, SOURCE_KEY, specsIn } from './graph.js';
import { copyNpmrc, runManager } from './managers.js';
import type { NpmPlatform } from './platform.js';

/** A scratch folder that a package manager has filled. */
export interface Fetched {
  boundary: string;
  /** The application's place in it. */
  folder: string;
  /** Where the manager ran. */
  root: string;
  sources: Set<string>;
}

/** What npm needs to know of a project, in specs that hold in any folder. It has no scripts to run. */
function manifestFor(project: Package, json: JsonObject): JsonObject {
  const { name, version = '0.0.0', peerDependenciesMeta } = json;
  const portable = ([key, spec]: [string, string]): [string, string] => {
    const needed = project.needs.get(key);
    const path = localPath(project.source ?? project.folder, spec);
    if (needed && (needed.source || path)) return [key, '*'];
    return [key, path ? `file:${path}` : spec];
  };
  const fields = ['dependencies', 'optionalDependencies', 'peerDependencies'].map((field) => [
    field,
    Object.fromEntries(Object.entries(specsIn(json[field])).map(portable)),
  ]);
  return { name, version, peerDependenciesMeta, ...Object.fromEntries(fields) };
}

/** npm adds no optional package to one that is there, and an addon at hand is this machine's. */
function dropUnfit(
  { top, problems }: Graph,
  own: ReadonlyMap<Package, FileSet>,
  platform: NpmPlatform,
): void {
  const unfit = new Set(
    problems.flatMap(({ kind, user }) => (kind === 'binary' || kind === 'platform' ? user : [])),
  );
  for (const [each, files] of platform.other ? own : [])
    if (files.paths().some((path) => path.endsWith('.node'))) unfit.add(each);
  for (const { needs } of packagesOf(top))
    for (const [name, each] of needs) if (unfit.has(each) && !each.source) needs.delete(name);
}

/** Copies what is at hand and fits into a scratch folder, and has npm add the rest. */
export async function fetchMissing(
  setting: RuntimeSetting,
  request: DependencyRequest,
  { graph, workspace, platform }: { graph: Graph; workspace?: Workspace; platform: NpmPlatform },
): Promise<Fetched> {
  const { folder } = setting.host.scratch('SCRATCH');
  const { top, problems } = graph;
  const root = workspace?.root ?? request.folder;
  const wanted = problems.map(({ name, spec }) => `${name}@${spec}`);
  await runManager(setting, {
    manager: 'npm',
    args: ['install', '--install-strategy=hoisted'],
    subject: someOf([...new Set(wanted)]),
    cwd: folder,
    folder: request.folder,
    platform,
    async prepare(system) {
      const own = await filesOf(setting, top, request);
      dropUnfit(graph, own, platform);
      const { overrides, allowScripts } = (root && readPackageJson(root)) || {};
      const manifest = {
        ...manifestFor(top, top.json),
        allowScripts,
        ...(isRecord(overrides) && { overrides }),
      };
      const seed = new FileSet().addData('package.json', formatPackageJson(manifest as JsonObject));
      for (const { package: each, place, link } of layOut(top)) {
        const files = own.get(each) ?? new FileSet();
        if (link) seed.addLink(place, link);
        else if (!each.source) seed.addAll(files.under(place));
        else {
          const json = { ...manifestFor(each, packageJsonIn(files)), [SOURCE_KEY]: each.source };
          seed.addData(join(place, 'package.json'), formatPackageJson(json));
        }
      }
      system.writeTree(folder, seed);
      copyNpmrc(system, [root ?? setting.host.cwd, request.folder ?? setting.host.cwd], folder);
    },
  });
  return {
    boundary: folder,
    root: folder,
    folder,
    sources: new Set(packagesOf(top).flatMap(({ source }) => source ?? [])),
  };
}
