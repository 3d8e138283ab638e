import { realpathSync } from 'node:fs';
import { sep } from 'node:path';
import { FileSet } from '../../files/file-set.js';
import { joinPath, parentOf } from '../../files/paths.js';
import { SourceTree } from '../../files/source-tree.js';
import { PkgsetupError } from '../../project/errors.js';
import type { JsonObject, Project } from '../../project/project.js';
import { relativePath } from '../../target/layout.js';
import { memberFiles } from '../managers/contents.js';
import type { Packing } from '../managers/packing.js';
import { findPackage, namesIn, readPackageJson } from '../read/node-modules.js';
import { packageFiles } from '../read/npm-selection.js';

/** A package, and where it goes in the node_modules that we lay out. */
interface Placed {
  /** Its real folder on this machine. */
  folder: string;
  json: JsonObject;
  place: string;
  parent?: Placed;
  children: Map<string, Placed>;
}

/** Everything, since an install script may have built files that the package's `files` does not list. */
function installedFiles(folder: string): FileSet {
  const tree = new SourceTree(folder, { warn: () => {} });
  const paths = tree.glob('**', { dot: true, skip: ({ path }) => path === 'node_modules' });
  return new FileSet(paths.map((path) => tree.entry(path)));
}

function ancestry(placed: Placed | undefined): Placed[] {
  return placed ? [placed, ...ancestry(placed.parent)] : [];
}

/**
 * The packages that the project needs when it runs, from its node_modules, whatever their layout there.
 * They are laid out anew as npm does it: at the top, and nested only where two versions clash.
 */
export function productionDependencies(project: Project, packing?: Packing): FileSet {
  const files = new FileSet();
  const json = { ...project.packageJson, name: project.name, dependencies: project.dependencies ?? {} };
  const top: Placed = { folder: realpathSync(project.root), json, place: '', children: new Map() };
  const queue = [top];
  for (const user of queue) {
    const required = namesIn(user.json.dependencies);
    const optional = namesIn(user.json.optionalDependencies);
    for (const name of new Set([...required, ...optional, ...namesIn(user.json.peerDependencies)])) {
      const found = findPackage(user.folder, name);
      if (!found && required.includes(name) && !optional.includes(name)) {
        throw new PkgsetupError(
          'missing-dependency',
          `'${name}', which ${String(user.json.name)} depends on, is not installed`,
          {
            hint: `Run '${packing?.manager.name ?? 'npm'} install' in the project, then run this command again.`,
          },
        );
      }
      if (!found) continue;
      const folder = realpathSync(found);
      const visible = ancestry(user).find(({ children }) => children.has(name));
      if (visible?.children.get(name)?.folder === folder) continue;
      const parent = visible ? user : top;
      const place = joinPath(parent.place, 'node_modules', name);
      const placed = { folder, json: readPackageJson(folder) ?? {}, place, parent, children: new Map() };
      parent.children.set(name, placed);
      // Two versions that need each other would nest for ever.
      const loop = ancestry(parent).find((above) => above.folder === folder);
      if (loop) {
        files.addLink(place, relativePath(`/${parentOf(place)}`, `/${loop.place}`));
        continue;
      }
      const isCheckout = !folder.split(sep).includes('node_modules');
      const own = !isCheckout
        ? installedFiles(folder)
        : packing?.workspace
          ? memberFiles(packing, folder, placed.json)
          : packageFiles(folder, placed.json, false);
      files.addAll(own.under(place));
      queue.push(placed);
    }
  }
  return files;
}
