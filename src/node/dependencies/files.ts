import { FileSet } from '../../files/file-set.js';
import { joinPath, parentOf } from '../../files/paths.js';
import { SourceTree } from '../../files/source-tree.js';
import { isRecord } from '../../project/project.js';
import {
  type Dependency,
  type DependencyRequest,
  filesOfAll,
  hashOfFiles,
  isLicenseName,
} from '../../runtime/dependencies.js';
import type { RuntimeSetting } from '../../runtime/runtime.js';
import { relativePath } from '../../target/layout.js';
import type { Payload } from '../../target/payload.js';
import { commandsOf, packageJsonIn, textsIn } from '../read/package-json.js';
import type { Package } from './graph.js';
import { siblingFiles } from './siblings.js';

/** What node-gyp leaves beside an addon. It holds this machine's paths, and config.gypi holds npm's settings. */
const BUILD_LEFTOVER =
  /^build\/(config\.gypi|node_gyp_bins\/.*|(.*\/)?([^/]*Makefile|[^/]*\.mk|[^/]*\.o)|\w+\/\.deps\/.*)$/;
const PACKAGE_MANIFEST = /^((?:.*\/)?node_modules\/)(?:@[^/]+\/)?[^/]+(?=\/package\.json$)/;

/** A package, and where it goes in the node_modules that we lay out. */
export interface Placed {
  package: Package;
  place: string;
  /** Set if it is only a link to the same package further up. */
  link?: string;
  parent?: Placed;
  children: Map<string, Placed>;
}

/** Everything, since an install script may have built files that the package's `files` does not list. */
export function installedFiles(folder: string): FileSet {
  const tree = new SourceTree(folder, { warn: () => {} });
  const skip = ({ path }: { path: string }): boolean => /^node_modules$|(^|\/)__pycache__$/.test(path);
  const paths = tree.glob('**', { dot: true, skip });
  const isCompiled = paths.includes('build/config.gypi');
  return new FileSet(
    paths.flatMap((path) => (isCompiled && BUILD_LEFTOVER.test(path) ? [] : tree.entry(path))),
  );
}

function ancestry(placed: Placed | undefined): Placed[] {
  return placed ? [placed, ...ancestry(placed.parent)] : [];
}

/** Lays the packages out as npm does: at the top, and nested only where two versions clash. */
export function layOut(top: Package): Placed[] {
  const root: Placed = { package: top, place: '', children: new Map() };
  const all = [root];
  for (const user of all) {
    for (const [name, needed] of user.link ? [] : user.package.needs) {
      const visible = ancestry(user).find(({ children }) => children.has(name));
      if (visible?.children.get(name)?.package === needed) continue;
      const parent = visible ? user : root;
      const place = joinPath(parent.place, 'node_modules', name);
      // Two versions that need each other would nest for ever.
      const loop = ancestry(parent).find((above) => above.package === needed);
      const link = loop && relativePath(`/${parentOf(place)}`, `/${loop.place}`);
      const placed = { package: needed, place, link, parent, children: new Map() };
      parent.children.set(name, placed);
      all.push(placed);
    }
  }
  return all.slice(1);
}

/** Each package's own files. A sibling is built after those that it needs. */
export async function filesOf(
  setting: RuntimeSetting,
  top: Package,
  request: DependencyRequest,
): Promise<Map<Package, FileSet>> {
  const files = new Map<Package, FileSet>();
  const seen = new Set([top]);
  const visit = async (user: Package): Promise<void> => {
    for (const next of user.needs.values()) {
      if (seen.has(next)) continue;
      seen.add(next);
      await visit(next);
      files.set(
        next,
        next.source ? await siblingFiles(setting, next.source, request) : installedFiles(next.folder),
      );
    }
  };
  await visit(top);
  return files;
}

/** A package that is laid out twice is one dependency, with the files of both places. */
export function dependenciesOf(top: Package, own: ReadonlyMap<Package, FileSet>): Dependency[] {
  const dependencies = new Map<Package, Dependency>();
  for (const { package: each, place, link } of layOut(top)) {
    const { name, version = '', license } = each.json;
    const files = own.get(each) ?? new FileSet();
    const dependency = dependencies.get(each) ?? {
      name: String(name),
      version: String(version),
      license: textsIn(isRecord(license) ? license.type : license)[0],
      files: new FileSet(),
      licenseFiles: files.paths().flatMap((path) => (isLicenseName(path) ? `${place}/${path}` : [])),
      hash: () => hashOfFiles(files),
    };
    dependencies.set(each, dependency);
    if (link) dependency.files.addLink(place, link);
    else dependency.files.addAll(files.under(place));
  }
  return [...dependencies.values()];
}

/** A bundled package gives way to the one laid out with all the others, so that two versions never mix in a folder. */
export function withDependencies(lib: FileSet, dependencies: FileSet): FileSet {
  const isReplaced = (path: string): boolean =>
    dependencies.has(`${/^node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0]}/package.json`);
  return lib.filter(({ path }) => !isReplaced(path)).addAll(dependencies);
}

/** The links in each node_modules/.bin. Their targets become executable. */
function withCommandLinks(dependencies: readonly Dependency[]): FileSet {
  const all = filesOfAll(dependencies);
  for (const { files } of process.platform === 'win32' ? [] : dependencies) {
    for (const manifest of files.filter(({ path }) => PACKAGE_MANIFEST.test(path))) {
      const [place = '', modules = ''] = PACKAGE_MANIFEST.exec(manifest.path) ?? [];
      // A package may hold a node_modules among its test data.
      if (!/^(node_modules\/(@[^/]+\/)?[^/]+\/)*node_modules\/$/.test(modules)) continue;
      const own = files.map((entry) => ({ ...entry, path: entry.path.slice(place.length + 1) }));
      const json = packageJsonIn(new FileSet([{ ...manifest, path: 'package.json' }]));
      for (const [name, path] of Object.entries(commandsOf(json, own))) {
        const target = all.get(`${place}/${path}`);
        if (!target || all.has(`${modules}.bin/${name}`)) continue;
        all.add({ ...target, mode: 0o755 });
        all.addLink(`${modules}.bin/${name}`, relativePath(`${modules}.bin`, target.path));
      }
    }
  }
  return all;
}

export function withInside(payload: Payload, dependencies: readonly Dependency[]): Payload {
  if (dependencies.length === 0) return payload;
  return { ...payload, lib: withDependencies(payload.lib, withCommandLinks(dependencies)) };
}
