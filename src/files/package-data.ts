import { realpathSync } from 'node:fs';
import { isAbsolute, join, relative } from 'node:path';
import { badValue } from '../project/origin.js';
import type { Project } from '../project/project.js';
import { escapeGlob, fnmatch, Glob, hasWildcard } from './glob.js';
import { applyManifestRules, VERSION_CONTROL } from './manifest-template.js';
import { below, isInside, joinPath, nameOf, parentOf, toSlashes } from './paths.js';
import { Selection } from './selection.js';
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

/** A package's pattern, from the project root. Scripts also build absolute ones, from `__file__`. */
function patternFromRoot(root: string, folder: string, pattern: string): string {
  const base = isAbsolute(pattern) && [root, realpathSync(root)].find((each) => isInside(each, pattern));
  return base ? toSlashes(relative(base, pattern)) : joinPath(escapeGlob(folder), pattern);
}

/** As in setuptools, a wildcard also crosses folders. Only a setup.config's `**` may stand for no folder at all. */
function exclusionTest(pattern: string, { isLenient }: PackageDataRules): (path: string) => boolean {
  const crossing = fnmatch(pattern);
  if (isLenient) return crossing;
  const glob = new Glob(pattern);
  return (path) => crossing(path) || glob.matches(path);
}

/** What MANIFEST.in selects, by the innermost package folder that holds it. */
function manifestFilesByFolder(
  project: Project,
  tree: SourceTree,
  folders: ReadonlySet<string>,
  { sources, kept, pruned = [], isLenient }: PackageDataRules,
): Map<string, Selection> {
  // The sdist is what warns of a line that is passed over.
  const rules = readManifestRules(
    readText(join(tree.root, 'MANIFEST.in'), 'MANIFEST.in') ?? '',
    'MANIFEST.in',
    isLenient ? () => {} : undefined,
  );
  const owners = new Map<string, string | undefined>();
  const ownerOf = (folder: string): string | undefined => {
    if (folders.has(folder)) return folder;
    if (folder !== '' && !owners.has(folder)) owners.set(folder, ownerOf(parentOf(folder)));
    return owners.get(folder);
  };
  const leadsToPackage = (path: string): boolean =>
    ownerOf(path) !== undefined || [...folders].some((folder) => below(path, folder) !== undefined);
  const files = new Selection();
  const take = (paths: readonly string[] = []): Selection =>
    files.includeAll(
      paths.filter((path) => ownerOf(parentOf(path)) !== undefined && tree.isFile(path)),
      { text: "the sdist's files in a package", origin: project.origins.includePackageData },
    );
  take(sources?.());
  const relevant = rules.filter(({ include, glob }) => {
    const start = glob.split('/')[0] ?? '';
    return !include || hasWildcard(start) || leadsToPackage(start);
  });
  applyManifestRules(files, relevant, tree, {
    skip: ({ name, path }) => VERSION_CONTROL.has(name) || pruned.includes(path) || !leadsToPackage(path),
    entersInnerTools: isLenient,
  });
  take(kept?.());
  // For a package at '.', setuptools sees only what a rule finds by that name, and not the rest of the sdist.
  const isAtDot = isLenient && Object.values(project.packageDir ?? {}).some((each) => /^\.\/?$/.test(each));
  const fromDot = rules
    .filter(({ text }) => /^recursive-include \.\/? /.test(text))
    .map(({ glob }) => new Glob(glob));
  const isRootData = (path: string): boolean => !isAtDot || fromDot.some((glob) => glob.matches(path));
  const byFolder = new Map([...folders].map((folder) => [folder, new Selection()]));
  for (const [path, { rule }] of files.choices()) {
    const owner = ownerOf(parentOf(path));
    if (owner === undefined || (owner === '' && !isRootData(path))) continue;
    // A submodule has this file, and the sdist never does.
    if (nameOf(path) === '.git') continue;
    byFolder.get(owner)?.include(path, rule);
  }
  return byFolder;
}

export interface PackageDataRules {
  /** Patterns that every package has without asking. */
  implicit?: readonly string[];
  /** The files that an sdist holds before MANIFEST.in has its say. Those that are gone are passed over. */
  sources?(): string[];
  /** The files that an sdist holds whatever MANIFEST.in says. */
  kept?(): string[];
  /** Folders that no wildcard of MANIFEST.in enters. */
  pruned?: readonly string[];
  /** Reads patterns and MANIFEST.in exactly as setuptools does, which passes over a line that is no rule. */
  isLenient?: boolean;
}

/** The data files of each package, as paths from the project root. `folders` maps names to folders. */
export function packageData(
  project: Project,
  tree: SourceTree,
  folders: ReadonlyMap<string, string>,
  rules: PackageDataRules = {},
): Map<string, Selection> {
  const fromManifest = project.includePackageData
    ? manifestFilesByFolder(project, tree, new Set(folders.values()), rules)
    : undefined;
  const data = new Map<string, Selection>();
  for (const [name, folder] of folders) {
    const inFolder = (pattern: string): string => patternFromRoot(tree.root, folder, pattern);
    const matching = (pattern: string): string[] => {
      const found = tree.glob(inFolder(pattern), { dot: false });
      const isOwn =
        project.origins.packageData?.source === 'script' && project.packageData?.[name]?.includes(pattern);
      if (found.length === 0 && isOwn && name !== '' && !hasWildcard(pattern)) {
        tree.listed([joinPath(folder, pattern)], project.origins.packageData);
      }
      return found;
    };
    const files = new Selection();
    for (const [path, { rule }] of fromManifest?.get(folder)?.choices() ?? []) files.include(path, rule);
    for (const text of rules.implicit ?? []) files.includeAll(matching(text), { text });
    for (const text of patternsFor(project.packageData, name))
      files.includeAll(matching(text), { text, origin: project.origins.packageData });
    for (const text of patternsFor(project.excludePackageData, name)) {
      const isExcluded = exclusionTest(inFolder(text), rules);
      const rule = { text, origin: project.origins.excludePackageData };
      for (const path of files) if (isExcluded(path)) files.exclude(path, rule);
    }
    data.set(name, files);
  }
  return data;
}

export function missingPackage(project: Project, name: string, folder: string): Error {
  const problem = `the folder '${folder || '.'}' of package '${name}' does not exist`;
  return badValue(project.origins.packages, problem, 'Correct the name, or say where it is with packageDir.');
}
