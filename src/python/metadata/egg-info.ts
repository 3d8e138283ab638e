import { FileSet } from '../../files/file-set.js';
import { joinPath, leadsOutside, nameOf, parentOf } from '../../files/paths.js';
import type { Project } from '../../project/project.js';
import { formatMarker, type Marker } from './markers.js';
import { formatRequirement, parseRequirement, splitExtra } from './requirements.js';

const SHARED_FILES = /^(entry_points|top_level|namespace_packages|eager_resources|dependency_links)\.txt$/;

/** A name as eggs spell it: in its own case, with its dots. */
function eggName(name: string): string {
  return name.replace(/[^A-Za-z0-9.]/g, '_');
}

/** Where setuptools keeps the project's .egg-info, from the project's folder. */
export function eggInfoFolder(project: Project): string {
  const base = joinPath(project.packageDir?.[''] ?? '');
  return joinPath(leadsOutside(base) ? '' : base, `${eggName(project.name)}.egg-info`);
}

/** `Name-1.0-py3.11`, as an egg or an installed .egg-info starts. */
export function eggStem({ name, version }: Pick<Project, 'name' | 'version'>, pythonVersion: string): string {
  return `${eggName(name)}-${version}-py${pythonVersion}`;
}

/** requires.txt has a section for each extra and marker. */
function requiresText(project: Project): string {
  const sections = new Map<string, string[]>([['', []]]);
  const groups = [
    ['', project.installRequires ?? []] as const,
    ...Object.entries(project.extrasRequire ?? {}),
  ];
  for (const [key, requirements] of groups) {
    const { extra, marker } = splitExtra(key);
    if (extra && !sections.has(extra)) sections.set(extra, []);
    for (const requirement of requirements.map(parseRequirement)) {
      const parts = [marker, requirement.marker].filter((part): part is Marker => part !== undefined);
      const whole = parts.length > 1 ? ({ joiner: 'and', parts } as const) : parts[0];
      const name = whole ? `${extra}:${formatMarker(whole)}` : extra;
      sections.set(name, [
        ...(sections.get(name) ?? []),
        `${formatRequirement({ ...requirement, marker: undefined })}\n`,
      ]);
    }
  }
  return [...sections.keys()]
    .sort()
    .map((name) => (name && `\n[${name}]\n`) + sections.get(name)?.join(''))
    .join('');
}

/** The files of .egg-info but SOURCES.txt, from those of .dist-info. */
export function eggInfoFiles(project: Project, distInfo: FileSet, zipSafe: boolean | undefined): FileSet {
  const files = new FileSet().addData('dependency_links.txt', '\n');
  for (const entry of distInfo) {
    if (entry.path === 'METADATA') files.add({ ...entry, path: 'PKG-INFO' });
    else if (SHARED_FILES.test(entry.path)) files.add(entry);
  }
  const requires = requiresText(project);
  if (requires) files.addData('requires.txt', requires);

  return zipSafe === undefined ? files : files.addData(zipSafe ? 'zip-safe' : 'not-zip-safe', '\n');
}

/** Adds SOURCES.txt, which lists `sources` and the files themselves as they lie in `folder`. */
export function withSourceList(
  files: FileSet,
  folder: string,
  sources: readonly string[],
  listsItself = true,
): FileSet {
  const own = [...files.paths(), ...(listsItself ? ['SOURCES.txt'] : [])].map((name) => `${folder}/${name}`);
  // By folder, then name: the zero sorts a folder's files before those of its subfolders.
  const keys = [...new Set([...sources, ...own])].map((path) => `${parentOf(path)}\0${nameOf(path)}`);
  return files.addData(
    'SOURCES.txt',
    keys
      .sort()
      .map((key) => key.replace(/^\0/, '').replace('\0', '/'))
      .join('\n'),
  );
}
