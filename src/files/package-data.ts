import { join } from 'node:path';
import { badValue } from '../project/origin.js';
import type { Project } from '../project/project.js';
import { escapeGlob, Glob, hasWildcard } from './glob.js';
import { applyManifestRules, VERSION_CONTROL } from './manifest-template.js';
import { below, joinPath, parentOf } from './paths.js';
import type { SourceTree } from './source-tree.js';
import { readText } from './text.js';
import { readManifestRules } from './tolerant-template.js';

/** The folder of a package, given the parts of its name: the longest `packageDir` entry decides. */
export function packageFolder(
  project: Pick<Project, 'packageDir'>,
  parts: readonly string[],
  separator: string,
): string {
  const folders = project.packageDir ?? {};
  for (let length = parts.length; length >= 0; length--) {
    const name = parts.slice(0, length).join(separator);
    if (Object.hasOwn(folders, name)) return joinPath(folders[name] as string, ...parts.slice(length));
  }
  return joinPath(...parts);
}

function patternsFor(map: Readonly<Record<string, string[]>> = {}, name: string): string[] {
  return [...new Set(['', '*', name])].flatMap((key) => (Object.hasOwn(map, key) ? (map[key] ?? []) : []));
}

/** What MANIFEST.in selects, by the innermost package folder that holds it. */
function manifestFilesByFolder(
  project: Project,
  tree: SourceTree,
  folders: ReadonlySet<string>,
  start: readonly string[],
): Map<string, string[]> {
  // The sdist is what warns of a line that is passed over.
  const rules = readManifestRules(
    readText(join(tree.root, 'MANIFEST.in'), 'MANIFEST.in') ?? '',
    'MANIFEST.in',
    project.setuptools && (() => {}),
  );
  const owners = new Map<string, string | undefined>();
  const ownerOf = (folder: string): string | undefined => {
    if (folders.has(folder)) return folder;
    if (folder !== '' && !owners.has(folder)) owners.set(folder, ownerOf(parentOf(folder)));
    return owners.get(folder);
  };
  const leadsToPackage = (path: string): boolean =>
    ownerOf(path) !== undefined || [...folders].some((folder) => below(path, folder) !== undefined);
  const files = new Set(start.filter((path) => ownerOf(parentOf(path)) !== undefined && tree.isFile(path)));
  const relevant = rules.filter(({ include, glob }) => {
    const start = glob.split('/')[0] ?? '';
    return !include || hasWildcard(start) || leadsToPackage(start);
  });
  applyManifestRules(files, relevant, tree, {
    skip: ({ name, path }) => VERSION_CONTROL.has(name) || !leadsToPackage(path),
  });
  const byFolder = new Map([...folders].map((folder): [string, string[]] => [folder, []]));
  for (const path of files) {
    const owner = ownerOf(parentOf(path));
    if (owner !== undefined) byFolder.get(owner)?.push(path);
  }
  return byFolder;
}

export interface PackageDataRules {
  /** Patterns that every package has without asking. */
  implicit?: readonly string[];
  /** The files that an sdist holds before MANIFEST.in has its say. Those that are gone are passed over. */
  sources?(): string[];
}

/** The data files of each package, as paths from the project root. `folders` maps names to folders. */
export function packageData(
  project: Project,
  tree: SourceTree,
  folders: ReadonlyMap<string, string>,
  { implicit = [], sources }: PackageDataRules = {},
): Map<string, string[]> {
  const fromManifest = project.includePackageData
    ? manifestFilesByFolder(project, tree, new Set(folders.values()), sources?.() ?? [])
    : undefined;
  const data = new Map<string, string[]>();
  for (const [name, folder] of folders) {
    const inFolder = (pattern: string): string => joinPath(escapeGlob(folder), pattern);
    const matching = (pattern: string): string[] => {
      const found = tree.glob(inFolder(pattern), { dot: false });
      const isOwn =
        project.origins.packageData?.source === 'script' && project.packageData?.[name]?.includes(pattern);
      if (found.length === 0 && isOwn && name !== '' && !hasWildcard(pattern)) {
        tree.listed([joinPath(folder, pattern)], project.origins.packageData);
      }
      return found;
    };
    const excluded = patternsFor(project.excludePackageData, name).flatMap((pattern) => [
      new Glob(inFolder(pattern)),
      // As in setuptools, a star in an exclusion also crosses folders.
      new Glob(inFolder(pattern.replace(/(^|\/)\*(?!\*)/, '$1**/*'))),
    ]);
    const files = [
      ...(fromManifest?.get(folder) ?? []),
      ...[...implicit, ...patternsFor(project.packageData, name)].flatMap(matching),
    ];
    data.set(
      name,
      [...new Set(files)].filter((path) => !excluded.some((glob) => glob.matches(path))),
    );
  }
  return data;
}

export function missingPackage(project: Project, name: string, folder: string): Error {
  const problem = `the folder '${folder || '.'}' of package '${name}' does not exist`;
  return badValue(project.origins.packages, problem, 'Correct the name, or say where it is with packageDir.');
}
