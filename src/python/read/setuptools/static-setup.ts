import { isSwigInterface } from '../../../compile/languages.js';
import { listDepends, listSources, projectPath } from '../../../compile/sources.js';
import { escapeGlob } from '../../../files/glob.js';
import { below } from '../../../files/paths.js';
import type { SourceTree } from '../../../files/source-tree.js';
import { licenseFiles } from '../../../files/standard-files.js';
import { renderTemplate } from '../../../files/templates.js';
import { isRecord, type Project } from '../../../project/project.js';
import { snakeCase } from '../../../project/words.js';
import { GENERATED_MARK } from '../generated-mark.js';
import { hasLicenseClassifier } from './dynamic-fields.js';
import { packageContents } from './library.js';
import { licensePathInSdist } from './outside-files.js';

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

/** The arguments that come from a key of another name. */
const KEY_OF_ARGUMENT: Readonly<Record<string, string>> = { pyModules: 'modules' };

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
  const paths = (listed?: readonly string[]): string[] | undefined =>
    listed?.map((path) => projectPath(project.root, path) || '.');
  const { folders, data: found } = packageContents(project, tree);
  const data = [...found]
    .map(([name, chosen]) => [name, chosen.paths()] as const)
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
    license: project.licenseExpression ?? project.license,
    // Where setuptools knows this argument, it wins over `license`.
    licenseExpression: hasLicenseClassifier(project) ? undefined : project.licenseExpression,
    licenseFiles: licenseFiles(project, tree).map(licensePathInSdist).map(escapeGlob),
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
      const fields = {
        ...extension,
        sources: listSources(tree, extension.sources, origins.extModules),
        depends: extension.depends && listDepends(tree, extension.depends),
        includeDirs: paths(extension.includeDirs),
        libraryDirs: paths(extension.libraryDirs),
        extraObjects: paths(extension.extraObjects),
        defineMacros: extension.defineMacros?.map(tuple),
      };
      return new Code(`Extension(${keywords(fields).join(', ')})`);
    }),
    libraries: project.libraries?.map(({ name, sources, includeDirs = [], macros = [], cflags = [] }) =>
      tuple([
        name,
        {
          sources: listSources(tree, sources, origins.libraries),
          include_dirs: paths(includeDirs),
          macros: macros.map(tuple),
          cflags,
        },
      ]),
    ),
  };
}

/** The keyword arguments of setup() that say what the project says, one a line: all, or those of `keys`. */
export function setupKeywords(project: Project, tree: SourceTree, keys?: readonly string[]): string {
  const wanted = (key: string): boolean => !keys || keys.includes(KEY_OF_ARGUMENT[key] ?? key);
  const values = Object.entries(setupArguments(project, tree)).filter(([key]) => wanted(key));
  return keywords(Object.fromEntries(values))
    .map((line) => `    ${line},\n`)
    .join('');
}

/** The setup.py that lets pip install a project that has none. */
export function staticSetupScript(project: Project, tree: SourceTree, keys?: readonly string[]): string {
  const usesSwig = project.extModules?.some(({ sources }) =>
    listDepends(tree, sources).some(isSwigInterface),
  );
  return renderTemplate('python/setup.py.txt', {
    mark: GENERATED_MARK,
    definitions: usesSwig ? renderTemplate('python/swig-command.py.txt', {}) : '',
    arguments:
      setupKeywords(project, tree, keys) + (usesSwig ? '    cmdclass={"build_ext": BuildExtensions},\n' : ''),
  });
}
