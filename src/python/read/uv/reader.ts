import { join } from 'node:path';
import type { Layer } from '../../../config/keys.js';
import type { TomlFile } from '../../../config/toml-file.js';
import { readText } from '../../../files/text.js';
import type { MetadataField } from '../../../project/core-metadata.js';
import type { Project } from '../../../project/project.js';
import { canonicalName } from '../../metadata/names.js';
import { formatRequirement, parseRequirement, requirementFields } from '../../metadata/requirements.js';
import { editableToml } from '../editable-toml.js';
import { standardFields } from '../native/fields.js';
import { matchLicenseFiles, projectLayer, putLicenseFiles, stringsAt } from '../native/project-layer.js';
import type { NativeReader, NativeRequest } from '../native/reader.js';
import type { BackendRules } from '../native/rules.js';
import { put } from '../reading.js';
import { requireKnownKeys, Unsupported } from '../unsupported.js';
import { matchedRelease, requireKnownRequirements } from '../version-range.js';
import { TABLE, uvFiles, uvGlob } from './files.js';
import { respelled } from './markers.js';

/** The last release of each series, since projects pin one series. */
const RELEASES = ['0.14.0', '0.13.17', '0.12.24', '0.11.33', '0.10.12', '0.9.30', '0.8.24'];
const KEYS = [
  'module-root',
  'module-name',
  'namespace',
  'data',
  'source-include',
  'source-exclude',
  'wheel-exclude',
  'default-excludes',
];

/** uv names everyone in Author, also those who have an address. */
function putPeople(layer: Layer, toml: TomlFile, role: 'author' | 'maintainer'): void {
  const key = `project.${role}s`;
  const people = (toml.get(key) ?? []) as { name?: string; email?: string }[];
  const addresses = people.flatMap(({ name, email }) => (email ? (name ? `${name} <${email}>` : email) : []));
  put(layer, role, people.flatMap(({ name }) => name ?? []).join(', ') || undefined, toml.origin(key));
  put(layer, `${role}Email`, addresses.join(', ') || undefined, toml.origin(key));
}

function licensePaths({ toml, tree }: NativeRequest): string[] {
  // A form that uv reads in its own way is handed over.
  for (const pattern of stringsAt(toml, 'project.license-files') ?? []) uvGlob(pattern);
  return matchLicenseFiles(tree, toml, []);
}

function requirements(project: Project): MetadataField[] {
  return requirementFields(project).map(([field, text]) => {
    if (field !== 'Requires-Dist') return [field, text];
    const { name, extras, marker, ...rest } = parseRequirement(text);
    return [
      field,
      formatRequirement({
        ...rest,
        name: canonicalName(name),
        extras: extras.map(canonicalName),
        marker: marker && respelled(marker),
      }),
    ];
  });
}

export const readUv: NativeReader = async (request, reading) => {
  const { toml, buildSystem } = request;
  const series = Number(matchedRelease(buildSystem.requires, 'uv-build', RELEASES).split('.')[1]);
  requireKnownRequirements(buildSystem.requires, ['uv-build']);
  requireKnownKeys(toml, TABLE, KEYS);
  const layer = projectLayer(toml, reading, []);
  const { importNames, importNamespaces } = reading.facts;
  if ((importNames || importNamespaces) && series < 12)
    throw new Unsupported(`uv_build 0.${series} does not know import names`);
  putPeople(layer, toml, 'author');
  putPeople(layer, toml, 'maintainer');
  putLicenseFiles(layer, toml, licensePaths(request));
  const files = uvFiles(request, String(layer.name?.value), series);

  const rules: BackendRules = {
    ...files,
    name: 'uv_build',
    metadata(project, licenseFiles) {
      const version =
        importNames || importNamespaces
          ? '2.5'
          : licenseFiles.length > 0 || project.licenseExpression
            ? '2.4'
            : '2.3';
      const named = series < 9 ? { ...project, name: canonicalName(project.name) } : project;
      return standardFields(named, version, {
        licenseFiles,
        importNames,
        importNamespaces,
        requirements: requirements(project),
      });
    },
    async sdist(project, tree) {
      const selection = files.sdist(project, tree);
      if (series < 12) return { selection, files: selection.files(tree) };
      // Older tools can't read TOML 1.1, so the file is written anew, and kept as it was beside that.
      selection.include('pyproject.toml', { text: 'the original' }, 'pyproject.toml.orig');
      const document = await editableToml(
        readText(join(request.root, 'pyproject.toml'), 'pyproject.toml') ?? '',
      );
      return { selection, files: selection.files(tree).addData('pyproject.toml', document.stringify()) };
    },
  };
  return { layer, rules };
};
