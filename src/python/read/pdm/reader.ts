import type { Layer } from '../../../config/keys.js';
import type { TomlFile } from '../../../config/toml-file.js';
import { FileSet } from '../../../files/file-set.js';
import { joinPath } from '../../../files/paths.js';
import type { Selection } from '../../../files/selection.js';
import type { SourceTree } from '../../../files/source-tree.js';
import { licenseFiles } from '../../../files/standard-files.js';
import { isRecord, type Project } from '../../../project/project.js';
import { formatEntryPoints } from '../../metadata/entry-points.js';
import { satisfies } from '../../metadata/specifiers.js';
import { formatVersion, parseVersion } from '../../metadata/versions.js';
import type { ChosenFiles } from '../backend.js';
import { standardFields } from '../native/fields.js';
import {
  matchLicenseFiles,
  namedText,
  projectLayer,
  putLicenseFiles,
  readmeFile,
  stringAt,
  stringsAt,
  USUAL_LICENSES,
} from '../native/project-layer.js';
import type { NativeReader, NativeRequest } from '../native/reader.js';
import type { BackendRules } from '../native/rules.js';
import { put, type Reading } from '../reading.js';
import { Unsupported } from '../unsupported.js';
import { matchedRelease, requireKnownRequirements } from '../version-range.js';
import { excludesGenerated, selectFiles, type Target, wheelDataFiles } from './files.js';
import { readSettings } from './settings.js';
import { type FoundVersion, readVersion } from './version.js';

const RELEASES = ['2.5.0'];

/** What the backend fills in, and what it refuses: pip could not build an sdist that was made all the same. */
function requirePlainMetadata(toml: TomlFile, layer: Layer): void {
  const requirements = [layer.installRequires?.value ?? [], Object.values(layer.extrasRequire?.value ?? {})];
  const computed = (requirements.flat(2) as string[]).find((text) => text.includes('${'));
  if (computed) throw new Unsupported(`pdm-backend fills in the requirement '${computed}'`);
  const { readme, license, 'license-files': patterns } = toml.table('project');
  const classifiers = stringsAt(toml, 'project.classifiers') ?? [];
  const refused = Object.entries({
    'a readme that is not .md or .rst': typeof readme === 'string' && !/\.(md|rst)$/.test(readme),
    'license-files beside a license table': isRecord(license) && patterns,
    'a licence classifier beside an SPDX expression':
      typeof license === 'string' && classifiers.some((text) => text.startsWith('License ::')),
    'a URL label of over 32 characters': Object.keys(toml.table('project.urls')).some(
      (label) => [...label].length > 32,
    ),
    'scripts under [project.entry-points]': ['console', 'gui'].some((kind) =>
      toml.get(`project.entry-points.${kind}_scripts`),
    ),
  }).find(([, holds]) => holds);
  if (refused) throw new Unsupported(`pdm-backend does not take ${refused[0]}`);
}

/** The backend calls a person without a name Unknown. */
function withNamedPeople(toml: TomlFile): TomlFile {
  const named = (people: unknown): unknown =>
    Array.isArray(people)
      ? people.map((each) => (isRecord(each) ? { name: 'Unknown', ...each } : each))
      : people;
  const { authors, maintainers } = toml.table('project');
  return (authors ?? maintainers)
    ? toml.with('project', { authors: named(authors), maintainers: named(maintainers) })
    : toml;
}

function licensePaths({ tree, toml }: NativeRequest): string[] {
  const named = stringAt(toml, 'project.license.file');
  return named ? [joinPath(named)] : matchLicenseFiles(tree, toml, USUAL_LICENSES.slice(0, 3));
}

/** The lowest version that has the fields in use. The licence files that the backend finds by itself are not listed. */
function metadataRule(toml: TomlFile, { facts }: Reading): BackendRules['metadata'] {
  const { importNames, importNamespaces } = facts;
  return (project, licenses) => {
    const listsLicenses = project.origins.licenseFiles?.source !== 'default';
    const isLatest = importNames !== undefined || importNamespaces !== undefined;
    return standardFields(
      project,
      isLatest ? '2.5' : listsLicenses || project.licenseExpression ? '2.4' : '2.1',
      {
        licenseFiles: listsLicenses || (isLatest && toml.get('project.license.file')) ? licenses : [],
        importNames: importNames?.length === 0 ? [''] : importNames,
        importNamespaces,
      },
    );
  };
}

/** The backend writes the two groups of scripts even where they are empty. */
function entryPointsText({ entryPoints }: Project): string {
  const groups = Object.keys({ console_scripts: {}, gui_scripts: {}, ...entryPoints }).sort();
  return groups
    .map((group) => `${formatEntryPoints({ [group]: entryPoints?.[group] ?? {} }) || `[${group}]\n`}\n`)
    .join('');
}

/** The version file by its path in the project. It follows a version that is overridden. */
function versionFiles(found: FoundVersion | undefined, packageDir: string, { version }: Project): FileSet {
  const files = new FileSet();
  if (!found?.file) return files;
  const parsed = parseVersion(found.version);
  const shown = parsed && formatVersion(parsed) === version ? found.version : version;
  return files.addData(joinPath(packageDir, found.file.path), found.file.render(shown));
}

export const readPdm: NativeReader = async (request, reading) => {
  const { toml, buildSystem } = request;
  matchedRelease(buildSystem.requires, 'pdm-backend', RELEASES);
  requireKnownRequirements(buildSystem.requires, ['pdm-backend']);
  const settings = readSettings(request);
  const layer = projectLayer(withNamedPeople(toml), reading, ['version']);
  requirePlainMetadata(toml, layer);
  const found = layer.version ? undefined : await readVersion(request, reading);
  if (found) put(layer, 'version', found.version, found.origin);
  putLicenseFiles(layer, toml, licensePaths(request));

  // `develop` knows the generated file in the library by its very content.
  let generated: FileSet | undefined;
  const generatedSources = (project: Project): FileSet => {
    generated ??= versionFiles(found, settings.packageDir, project);
    return generated;
  };
  const chosen = (selection: Selection, project: Project, tree: SourceTree, target: Target): ChosenFiles => {
    const files = selection.files(tree);
    for (const entry of generatedSources(project)) {
      const path = target === 'sdist' ? entry.path : (found?.file?.path as string);
      if (excludesGenerated(settings, target, path)) continue;
      files.add({ ...entry, path });
      selection.generate(path, {
        text: 'the version file',
        origin: toml.origin('tool.pdm.version.write_to'),
      });
    }
    return { selection, files };
  };

  const rules: BackendRules = {
    name: 'pdm-backend',
    metadata: metadataRule(toml, reading),
    generatedSources,
    pythonTag: ({ pythonRequires }) =>
      !pythonRequires || satisfies('2.7', pythonRequires) ? 'py2.py3' : 'py3',
    library: (project, tree) => chosen(selectFiles(tree, settings, 'wheel'), project, tree, 'wheel'),
    wheelFolder: (project, tree, folder) =>
      folder === 'distInfo'
        ? new FileSet().addData('entry_points.txt', entryPointsText(project))
        : wheelDataFiles(
            tree,
            settings.wheelData[folder] ?? [],
            toml.origin(`tool.pdm.build.wheel-data.${folder}`),
          ),
    async sdist(project, tree) {
      const needed = ['pyproject.toml', readmeFile(toml) ?? [], licenseFiles(project, tree)].flat();
      const selection = selectFiles(tree, settings, 'sdist').includeAll(needed, {
        text: 'what pyproject.toml names',
      });
      const { files } = chosen(selection, project, tree, 'sdist');
      const { sdistPyproject } = await import('./sdist-pyproject.js');
      const source = namedText(reading, toml, 'project', 'pyproject.toml');
      return {
        selection,
        files: files.addData('pyproject.toml', await sdistPyproject(source, project.version)),
      };
    },
  };
  return { layer, rules };
};
