import { FileSet } from '../../files/file-set.js';
import { escapeGlob } from '../../files/glob.js';
import { packageData, packageFolder } from '../../files/package-data.js';
import { below } from '../../files/paths.js';
import type { SourceTree } from '../../files/source-tree.js';
import { licenseFiles } from '../../files/standard-files.js';
import { renderTemplate } from '../../files/templates.js';
import { decodeText } from '../../files/text.js';
import { isRecord, type Project } from '../../project/project.js';
import { snakeCase } from '../../project/words.js';

/** Heads the files that an sdist gains, so that a rebuild from the sdist knows them as ours. */
export const GENERATED_MARK =
  'Written by pkgsetup for installers that lack it. Edit setup.config, not this file.';

const PLAIN_KEYS = [
  'name',
  'version',
  'description',
  'longDescription',
  'longDescriptionContentType',
  'author',
  'authorEmail',
  'maintainer',
  'maintainerEmail',
  'url',
  'downloadUrl',
  'projectUrls',
  'license',
  'keywords',
  'platforms',
  'classifiers',
  'requires',
  'provides',
  'obsoletes',
  'installRequires',
  'extrasRequire',
  'pythonRequires',
  'packageDir',
  'extPackage',
] as const;

/** Python source that is not a plain literal. */
class Code {
  constructor(readonly text: string) {}
}

/** A JSON string is also a Python string, so text can't become code. */
function literal(value: unknown): string {
  if (value instanceof Code) return value.text;
  if (value === null) return 'None';
  if (typeof value === 'boolean') return value ? 'True' : 'False';
  if (Array.isArray(value)) return `[${value.map(literal).join(', ')}]`;
  if (!isRecord(value)) return JSON.stringify(value);
  return `{${Object.entries(value)
    .map(([key, item]) => `${literal(key)}: ${literal(item)}`)
    .join(', ')}}`;
}

function tuple(items: readonly unknown[]): Code {
  return new Code(`(${items.map(literal).join(', ')})`);
}

function keywords(values: object): string[] {
  return Object.entries(values)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => `${snakeCase(key)}=${literal(value)}`);
}

/** Patterns are written out as the files that they matched, so setuptools can't read them differently. */
function setupArguments(project: Project, tree: SourceTree): object {
  const { origins } = project;
  const folders = new Map(
    (project.packages ?? []).map((name) => [name, packageFolder(project, name.split('.'), '.')]),
  );
  const data = [...packageData(project, tree, folders)]
    .filter(([, files]) => files.length > 0)
    .map(([name, files]) => {
      const folder = folders.get(name) ?? '';
      const fromPackage = (path: string): string =>
        below(folder, path) ?? '../'.repeat(folder.split('/').length) + path;
      return [name, files.map((path) => escapeGlob(fromPackage(path))).sort()];
    });
  const entryPoints = Object.entries(project.entryPoints ?? {}).map(([group, entries]) => [
    group,
    Object.entries(entries).map((entry) => entry.join(' = ')),
  ]);
  return {
    ...Object.fromEntries(PLAIN_KEYS.map((key) => [key, project[key]])),
    licenseFiles: licenseFiles(project, tree).map(escapeGlob),
    pyModules: project.modules ?? [],
    packages: project.packages ?? [],
    packageData: Object.fromEntries(data),
    includePackageData: false,
    dataFiles: project.dataFiles?.map(({ folder, files }) =>
      tuple([folder, tree.listed(files, origins.dataFiles)]),
    ),
    scripts: project.scripts && tree.listed(project.scripts, origins.scripts),
    headers: project.headers && tree.listed(project.headers, origins.headers),
    entryPoints: project.entryPoints && Object.fromEntries(entryPoints),
    extModules: project.extModules?.map((extension) => {
      const sources = tree.listed(extension.sources, origins.extModules);
      const fields = { ...extension, sources, defineMacros: extension.defineMacros?.map(tuple) };
      return new Code(`Extension(${keywords(fields).join(', ')})`);
    }),
    libraries: project.libraries?.map(({ name, sources, includeDirs = [], macros = [], cflags = [] }) =>
      tuple([
        name,
        {
          sources: tree.listed(sources, origins.libraries),
          include_dirs: includeDirs,
          macros: macros.map(tuple),
          cflags,
        },
      ]),
    ),
  };
}

/** The setup.py and pyproject.toml that let pip install a project that has only a setup.config. */
export function staticSetupFiles(project: Project, tree: SourceTree): FileSet {
  const ownText = (file: string): string | undefined => {
    const text = tree.isFile(file) ? decodeText(tree.entry(file).content.bytes(), file) : undefined;
    return text?.startsWith(`# ${GENERATED_MARK}`) ? undefined : text;
  };
  const files = new FileSet();
  const pyproject = ownText('pyproject.toml');
  if (pyproject === undefined) {
    files.addData('pyproject.toml', renderTemplate('python/pyproject.toml.txt', { mark: GENERATED_MARK }));
  }
  const hasScript = Object.values(project.origins).some(({ source }) => source === 'script');
  if (hasScript && ownText('setup.py') === undefined && !/^\s*\[\s*project\s*\]/m.test(pyproject ?? '')) {
    const lines = keywords(setupArguments(project, tree)).map((line) => `    ${line},\n`);
    files.addData(
      'setup.py',
      renderTemplate('python/setup.py.txt', { mark: GENERATED_MARK, arguments: lines.join('') }),
    );
  }
  return files;
}
