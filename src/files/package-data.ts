import { join } from 'node:path';
import { badValue } from '../project/origin.js';
import type { Project } from '../project/project.js';
import { escapeGlob, Glob, hasWildcard } from './glob.js';
import { applyManifestRules, VERSION_CONTROL } from './manifest-template.js';
import { below, joinPath, parentOf } from './paths.js';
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

/** What MANIFEST.in selects, by the innermost package folder that holds it. */
function manifestFilesByFolder(
  project: Project,
  tree: SourceTree,
  folders: ReadonlySet<string>,
  { sources, isLenient }: PackageDataRules,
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
  const files = new Selection().includeAll(
    (sources?.() ?? []).filter((path) => ownerOf(parentOf(path)) !== undefined && tree.isFile(path)),
    { text: "the sdist's files in a package", origin: project.origins.includePackageData },
  );
  const relevant = rules.filter(({ include, glob }) => {
    const start = glob.split('/')[0] ?? '';
    return !include || hasWildcard(start) || leadsToPackage(start);
  });
  applyManifestRules(files, relevant, tree, {
    skip: ({ name, path }) => VERSION_CONTROL.has(name) || !leadsToPackage(path),
  });
  const byFolder = new Map([...folders].map((folder) => [folder, new Selection()]));
  for (const [path, { rule }] of files.choices()) {
    const owner = ownerOf(parentOf(path));
    if (owner !== undefined) byFolder.get(owner)?.include(path, rule);
  }
  return byFolder;
}

export interface PackageDataRules {
  /** Patterns that every package has without asking. */
  implicit?: readonly string[];
  /** The files that an sdist holds before MANIFEST.in has its say. Those that are gone are passed over. */
  sources?(): string[];
  /** Passes over a line of MANIFEST.in that is no rule. */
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
    const files = new Selection();
    for (const [path, { rule }] of fromManifest?.get(folder)?.choices() ?? []) files.include(path, rule);
    for (const text of rules.implicit ?? []) files.includeAll(matching(text), { text });
    for (const text of patternsFor(project.packageData, name))
      files.includeAll(matching(text), { text, origin: project.origins.packageData });
    for (const text of patternsFor(project.excludePackageData, name)) {
      // As in setuptools, a star in an exclusion also crosses folders.
      const globs = [text, text.replace(/(^|\/)\*(?!\*)/, '$1**/*')].map((each) => new Glob(inFolder(each)));
      const rule = { text, origin: project.origins.excludePackageData };
      for (const path of files) if (globs.some((glob) => glob.matches(path))) files.exclude(path, rule);
    }
    data.set(name, files);
  }
  return data;
}

export function missingPackage(project: Project, name: string, folder: string): Error {
  const problem = `the folder '${folder || '.'}' of package '${name}' does not exist`;
  return badValue(project.origins.packages, problem, 'Correct the name, or say where it is with packageDir.');
}
