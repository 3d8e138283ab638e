import { isAbsolute, relative } from 'node:path';
import { hasWildcard } from '../files/glob.js';
import { isInside, joinPath, leadsOutside, parentOf } from '../files/paths.js';
import type { SourceTree } from '../files/source-tree.js';
import { scanText } from '../files/text.js';
import type { ExtensionSpec, LibrarySpec } from '../project/extension.js';
import type { Origin } from '../project/origin.js';
import type { Project } from '../project/project.js';

const INCLUDE = /^[ \t]*[#%][ \t]*(?:include|import)[ \t]*["<]([^">\n]+)[">]/gm;

/** A path in the project is made relative, so that no command or archive holds the project's place. */
export function projectPath(root: string, path: string): string {
  return joinPath(isAbsolute(path) && isInside(root, path) ? relative(root, path) : path);
}

/**
 * The files that `sources` names or matches. A Cython source stands for the C file beside it.
 * `exists` vouches for files that the tree does not show.
 */
export function listSources(
  tree: SourceTree,
  sources: readonly string[],
  origin: Origin | undefined,
  exists: (path: string) => boolean = (path) => tree.isFile(path),
): string[] {
  const paths = sources.flatMap((source) => {
    const path = projectPath(tree.root, source);
    const translations = path.endsWith('.pyx') ? ['c', 'cpp'].map((end) => path.slice(0, -3) + end) : [];
    return [...translations, path].find(exists) ?? tree.listed([path], origin);
  });
  return [...new Set(paths)];
}

/** The files that `depends` names or matches. As in setuptools, they need not exist. */
export function listDepends(tree: SourceTree, depends: readonly string[] = []): string[] {
  return depends
    .map((path) => projectPath(tree.root, path))
    .flatMap((path) => (hasWildcard(path) && !tree.isFile(path) ? tree.glob(path, { dot: false }) : path));
}

function isOwnFile(tree: SourceTree, path: string): boolean {
  return !leadsOutside(path) && tree.isFile(path);
}

/** `sources` and the project's files that they include, at any depth and under any `#if`. */
export function withIncluded(
  tree: SourceTree,
  sources: readonly string[],
  folders: readonly string[],
): string[] {
  const found = new Set(sources.filter((path) => isOwnFile(tree, path)));
  for (const path of found) {
    for (const [, name = ''] of scanText(tree.entry(path).content).matchAll(INCLUDE)) {
      const header = [parentOf(path), ...folders]
        .map((folder) => joinPath(folder, name))
        .find((candidate) => isOwnFile(tree, candidate));
      if (header) found.add(header);
    }
  }
  return [...found];
}

/** What an sdist needs for compiling the project's extensions and libraries. */
export function nativeSourceFiles(project: Project, tree: SourceTree): string[] {
  const filesOf = (spec: ExtensionSpec | LibrarySpec, origin: Origin | undefined): string[] => {
    const ownFiles = (paths: readonly string[] = []): string[] =>
      listDepends(tree, paths).filter((path) => isOwnFile(tree, path));
    const sources = listSources(tree, spec.sources, origin).filter((path) => !isAbsolute(path));
    const listed = [...sources, ...ownFiles(spec.sources), ...ownFiles(spec.depends)];
    // A setup.py has a MANIFEST.in for the rest, and its sdist must stay what setuptools makes of it.
    if (origin?.source === 'manifest') return listed;
    const folders = (spec.includeDirs ?? []).map((folder) => projectPath(tree.root, folder));
    const objects = 'extraObjects' in spec ? ownFiles(spec.extraObjects) : [];
    return [...listed, ...withIncluded(tree, sources, folders), ...objects];
  };
  return [
    ...(project.extModules ?? []).flatMap((spec) => filesOf(spec, project.origins.extModules)),
    ...(project.libraries ?? []).flatMap((spec) => filesOf(spec, project.origins.libraries)),
  ];
}
