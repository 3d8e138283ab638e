import { join } from 'node:path';
import type { Layer } from '../../../config/keys.js';
import { findPackagesIn } from '../../../files/find-packages.js';
import { joinPath } from '../../../files/paths.js';
import { SourceTree } from '../../../files/source-tree.js';
import { badValue, type Origin } from '../../../project/origin.js';
import { someOf } from '../../../project/words.js';
import { put } from '../reading.js';

/** In a flat layout, setuptools takes no package or module of these names. */
const NOT_PACKAGES =
  `ci bin debian doc docs documentation manpages news newsfragments changelog test tests unit_test
  unit_tests example examples scripts tools util utils python build dist venv env requirements tasks fabfile
  site_scons benchmark benchmarks exercise exercises htmlcov ez_setup`.split(/\s+/);
const NOT_MODULES =
  /^(_.*|setup|conftest|tests?|examples?|build|toxfile|noxfile|pavement|dodo|tasks|fabfile|[Ss][Cc]onstruct|conanfile|manage|benchmarks?|exercises?)$/;
const IDENTIFIER = /^[\p{ID_Start}_]\p{ID_Continue}*$/u;
const STUBS = /^[^.]*-stubs$/;

function modulesIn(tree: SourceTree, folder: string): string[] {
  return tree
    .list(folder)
    .flatMap(({ name, kind }) => (kind === 'file' && name.endsWith('.py') ? [name.slice(0, -3)] : []))
    .filter((name) => IDENTIFIER.test(name))
    .sort();
}

function flatLayout(tree: SourceTree, origin: Origin): { packages?: string[]; modules?: string[] } {
  const onlyOne = (names: string[], kind: string): void => {
    if (names.length < 2) return;
    const hint = `List the ${kind} to ship, or move them into src/.`;
    throw badValue(
      origin,
      `no ${kind} are listed, and the project's folder has several: ${someOf(names)}`,
      hint,
    );
  };
  const tops = tree
    .list('')
    .filter(({ name, kind }) => kind === 'folder' && (IDENTIFIER.test(name) || STUBS.test(name)))
    .filter(
      ({ name }) => name[0] !== '_' && !NOT_PACKAGES.includes(name) && !tree.isFile(`${name}/pyvenv.cfg`),
    )
    .map(({ name }) => name)
    .filter((name) => name !== 'node_modules')
    .sort();
  const code = tops.filter((name) => !STUBS.test(name));
  onlyOne(code, 'packages');
  const packages = tops
    .flatMap((top) => withSubpackages(tree, top, top))
    .filter((name) =>
      name
        .split('.')
        .slice(1)
        .every((part) => IDENTIFIER.test(part)),
    );
  if (code.length > 0) return { packages };
  // Stubs alone leave room for the module that they describe.
  const modules = modulesIn(tree, '').filter((name) => !NOT_MODULES.test(name));
  onlyOne(modules, 'modules');
  return { packages: packages.length > 0 ? packages : undefined, modules };
}

function withSubpackages(tree: SourceTree, name: string, folder: string): string[] {
  return [
    name,
    ...findPackagesIn(join(tree.root, folder), { namespaces: true }).map((inner) => `${name}.${inner}`),
  ];
}

/** setuptools' automatic discovery, for a project that lists neither packages nor modules. */
export function discoverContents(root: string, described: Layer, file: string): Layer {
  const origin: Origin = { source: 'manifest', file, key: 'automatic discovery' };
  const tree = new SourceTree(root, { warn: () => {} });
  const { '': base, ...named } = (described.packageDir?.value ?? {}) as Record<string, string>;
  const source = joinPath(base ?? 'src');
  const layer: Layer = {};
  if (Object.keys(named).length > 0) {
    put(
      layer,
      'packages',
      Object.entries(named).flatMap(([name, folder]) => withSubpackages(tree, name, folder)),
      origin,
    );
  } else if (source !== '' && tree.isFolder(source)) {
    put(layer, 'packageDir', { '': source }, described.packageDir?.origin ?? origin);
    put(layer, 'packages', findPackagesIn(join(root, source), { namespaces: true }), origin);
    put(layer, 'modules', modulesIn(tree, source), origin);
  } else {
    const { packages, modules } = flatLayout(tree, origin);
    put(layer, 'packages', packages, origin);
    put(layer, 'modules', modules, origin);
  }
  return layer;
}
