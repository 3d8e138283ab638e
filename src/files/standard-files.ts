import { badValue } from '../project/origin.js';
import type { DataFiles, Project } from '../project/project.js';
import { EXECUTABLE_MODE, FileSet } from './file-set.js';
import { below, joinPath, nameOf } from './paths.js';
import type { SourceTree } from './source-tree.js';

const READMES = ['README', 'README.rst', 'README.txt', 'README.md'];
const NPM_README = /^readme(\.(md|markdown|txt|rst))?$/i;
const LICENSE_PATTERNS = ['LICEN[CS]E*', 'COPYING*', 'NOTICE*', 'AUTHORS*'];

export function findReadme(
  project: Pick<Project, 'readme' | 'packageJson'>,
  tree: SourceTree,
): string | undefined {
  if (project.readme) return joinPath(project.readme);
  const npmNames = project.packageJson
    ? tree
        .list('')
        .map(({ name }) => name)
        .filter((name) => NPM_README.test(name))
    : [];
  return [...READMES, ...npmNames.sort()].find((name) => tree.isFile(name));
}

export function licenseFiles(project: Project, tree: SourceTree): string[] {
  const found = project.licenseFiles
    ? tree.listed(project.licenseFiles, project.origins.licenseFiles)
    : LICENSE_PATTERNS.flatMap((pattern) => tree.glob(pattern));
  return [...new Set(found)].filter((path) => !path.endsWith('~') || project.licenseFiles?.includes(path));
}

/** For an installer or a system package, which also takes them from the project's workspace. */
export function shownLicenseFiles(project: Project, tree: SourceTree): readonly string[] {
  const own = licenseFiles(project, tree);
  return own.length > 0 || project.licenseFiles ? own : (project.workspaceLicenses ?? []);
}

/** Puts listed files side by side in `folder`, where two of one name can't both be. */
function addFlattened(
  files: FileSet,
  folder: string,
  patterns: readonly string[],
  key: 'scripts' | 'headers' | 'dataFiles',
  project: Project,
  tree: SourceTree,
): FileSet {
  for (const source of tree.listed(patterns, project.origins[key])) {
    const entry = tree.entry(source, joinPath(folder, nameOf(source)));
    const other = files.get(entry.path)?.content;
    if (other && !other.equals(entry.content)) {
      const problem = `'${source}' and '${other.source}' would both be installed as '${entry.path}'`;
      throw badValue(project.origins[key], problem, 'Rename one of them.');
    }
    files.add(entry);
  }
  return files;
}

export function scriptFiles(project: Project, tree: SourceTree): FileSet {
  const scripts = addFlattened(new FileSet(), '', project.scripts ?? [], 'scripts', project, tree);
  return scripts.map((entry) => ({ ...entry, mode: EXECUTABLE_MODE }));
}

export function headerFiles(project: Project, tree: SourceTree): FileSet {
  return addFlattened(new FileSet(), '', project.headers ?? [], 'headers', project, tree);
}

/** Paths are relative to the scheme's data folder, or absolute. A folder that gets no file is an entry itself. */
export function dataFiles(project: Project, tree: SourceTree): FileSet {
  const files = new FileSet();
  for (const { folder, files: patterns } of project.dataFiles ?? []) {
    addFlattened(files, folder, patterns, 'dataFiles', project, tree);
  }
  return addEmptyFolders(files, project, project.dataFiles ?? []);
}

export function addEmptyFolders(files: FileSet, project: Project, listed: readonly DataFiles[]): FileSet {
  const folders = listed.map(({ folder }) => joinPath(folder));
  // Innermost first, so that a folder with only an empty one in it needs no entry.
  for (const folder of folders.sort().reverse()) {
    if (files.has(folder) && !files.get(folder)?.isFolder) {
      const problem = `'${folder}' would be both a file and a folder`;
      throw badValue(project.origins.dataFiles, problem, 'Rename one of them.');
    }
    const isNamed = !['', '..'].includes(nameOf(folder));
    if (isNamed && ![...files.unsorted()].some(({ path }) => below(folder, path))) files.addFolder(folder);
  }
  return files;
}

/** The sources of the scripts, headers and data files. */
export function listedSources(project: Project, tree: SourceTree): string[] {
  const { origins } = project;
  return [
    ...tree.listed(project.scripts ?? [], origins.scripts),
    ...tree.listed(project.headers ?? [], origins.headers),
    ...tree.listed(project.console ?? [], origins.console),
    ...tree.listed(project.dataFiles?.flatMap(({ files }) => files) ?? [], origins.dataFiles),
  ];
}
