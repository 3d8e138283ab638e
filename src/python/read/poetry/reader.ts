import { valuesOf } from '../../../config/merge.js';
import type { TomlFile } from '../../../config/toml-file.js';
import { FileSet } from '../../../files/file-set.js';
import type { MetadataField } from '../../../project/core-metadata.js';
import { PkgsetupError } from '../../../project/errors.js';
import { badValue } from '../../../project/origin.js';
import type { DescriptionKey, Project } from '../../../project/project.js';
import { canonicalName } from '../../metadata/names.js';
import { requirementFields } from '../../metadata/requirements.js';
import { editableToml } from '../editable-toml.js';
import { overriddenKeys } from '../native/backend.js';
import { admittedPythons } from '../native/fields.js';
import { flagAt, putLicenseFiles, stringAt } from '../native/project-layer.js';
import type { NativeReader } from '../native/reader.js';
import type { BackendRules } from '../native/rules.js';
import { PROJECT_FIELDS } from '../project-table.js';
import type { Reading } from '../reading.js';
import { requireKnownKeys, Unsupported } from '../unsupported.js';
import { requireKnownRequirements } from '../version-range.js';
import type { PoetryDescription } from './description.js';
import { describe } from './description.js';
import { licensePaths, PoetryFiles } from './files.js';
import { writeOverrides } from './freeze.js';
import { entryPointsFile, poetryFields } from './metadata.js';
import { Release } from './release.js';

const KEYS = [
  ...[
    'name',
    'version',
    'description',
    'keywords',
    'license',
    'authors',
    'maintainers',
    'readme',
    'classifiers',
  ],
  ...['homepage', 'repository', 'documentation', 'urls', 'dependencies', 'extras', 'scripts', 'plugins'],
  ...['packages', 'include', 'exclude', 'build', 'package-mode'],
  // These serve `poetry install` only.
  ...['group', 'dev-dependencies', 'source', 'requires-poetry', 'requires-plugins', 'build-constraints'],
];
/** Keys of [tool.poetry] that a move to [project] often takes along. poetry-core passes over them there. */
const MISPLACED = ['homepage', 'repository', 'documentation', 'packages', 'include', 'exclude'];
const VERSIONING = 'poetry-dynamic-versioning';

function requireMatchable(toml: TomlFile, release: Release): void {
  requireKnownKeys(toml, 'tool.poetry', KEYS);
  requireKnownKeys(toml, 'project', [...PROJECT_FIELDS, ...MISPLACED]);
  if (flagAt(toml, 'tool.poetry.package-mode') === false)
    throw badValue(
      toml.origin('tool.poetry.package-mode'),
      'the project says that it is not a package',
      'Remove that line to build it.',
    );
  if (typeof toml.get('tool.poetry.build') === 'string' || toml.get('tool.poetry.build.script'))
    throw new Unsupported('the project has a build script');
  requireKnownKeys(toml, 'tool.poetry.build', ['generate-setup-file']);
  if (flagAt(toml, 'tool.poetry.build.generate-setup-file'))
    throw new Unsupported('the project asks for a generated setup.py');
  if (toml.get(`tool.${VERSIONING}.enable`))
    throw new Unsupported(`the project uses the plug-in ${VERSIONING}`);
  if (/^[^+]*[A-Z]/.test(stringAt(toml, 'project.version') ?? ''))
    throw badValue(
      toml.origin('project.version'),
      'poetry-core takes no capital letter here',
      'Write it like 1.0rc1.',
    );
  if (toml.get('project.readme.text') !== undefined && !release.since('2.3.2'))
    throw new Unsupported(`poetry-core ${release.version} takes the readme's text for a path`);
  const missing = release.since('2')
    ? undefined
    : ['name', 'version'].find((key) => !toml.get(`tool.poetry.${key}`));
  if (missing)
    throw badValue(
      toml.origin('build-system.requires'),
      `poetry-core ${release.version} reads only [tool.poetry], which has no ${missing}`,
      'To use [project], require poetry-core>=2.',
    );
}

interface Derived {
  project: Project;
  requirements: MetadataField[];
  pythonTag: string;
}

/** What poetry-core derives from overridden keys, such as a licence's classifier, when it builds from the sdist. */
function derived(
  project: Project,
  toml: TomlFile,
  own: PoetryDescription,
  reading: Reading,
  release: Release,
): Derived {
  const keys = overriddenKeys(project);
  if (keys.length === 0) return { ...own, project };
  const given = (...some: DescriptionKey[]): boolean => some.some((key) => keys.includes(key));
  const plain = {
    project,
    requirements: given('installRequires', 'extrasRequire') ? requirementFields(project) : own.requirements,
    pythonTag: given('pythonRequires') ? admittedPythons(project.pythonRequires) : own.pythonTag,
  };
  let rest: DescriptionKey[] = [];
  try {
    const frozen = toml.edited((document) => {
      rest = writeOverrides(document, project, keys, release);
    });
    const { layer, requirements, pythonTag } = describe(
      frozen,
      { root: reading.root, filesRead: new Set() },
      release,
    );
    const { classifiers, license, licenseExpression, url, projectUrls } = valuesOf(layer);
    return {
      project: {
        ...project,
        classifiers,
        url,
        projectUrls,
        ...(!rest.includes('licenseExpression') && { license, licenseExpression }),
      },
      requirements: rest.some((key) => key.endsWith('Require') || key === 'installRequires')
        ? plain.requirements
        : requirements,
      pythonTag,
    };
  } catch (error) {
    // The values are the user's own, so they are written as they are.
    if (error instanceof Unsupported || error instanceof PkgsetupError) return plain;
    throw error;
  }
}

export const readPoetry: NativeReader = async (given, reading) => {
  const release = Release.admittedBy(given.buildSystem.requires);
  requireKnownRequirements(given.buildSystem.requires, ['poetry-core']);
  const toml = release.since('2') ? given.toml : given.toml.edited((document) => delete document.project);
  const request = { ...given, toml };
  requireMatchable(toml, release);

  const description = describe(toml, reading, release);
  const { layer, readmes } = description;
  const name = { text: layer.name?.value as string, origin: layer.name?.origin };
  const files = new PoetryFiles(request, release, name, readmes);
  const licenses = licensePaths(request, release);
  files.requireMatchable(licenses);
  putLicenseFiles(layer, toml, licenses);
  const derive = (project: Project): Derived => derived(project, toml, description, reading, release);
  const hasEntryPointTable =
    !release.since('2') && ['scripts', 'plugins'].some((key) => toml.get(`tool.poetry.${key}`));

  const rules: BackendRules = {
    name: 'poetry-core',
    hasFlatLicenses: !release.since('2.2'),
    metadata(merged, licenseFiles) {
      const { project, requirements } = derive(merged);
      return poetryFields(project, licenseFiles, requirements, release);
    },
    metadataBody: ({ longDescription }) =>
      longDescription === undefined ? undefined : `${longDescription}\n`,
    pythonTag: (project) => derive(project).pythonTag,
    sdist: (project, tree) => files.sdist(project, tree),
    library: (_, tree) => files.library(tree),
    wheelFolder: (project, tree, folder) =>
      folder === 'scripts'
        ? files.scripts(tree)
        : folder === 'distInfo'
          ? entryPointsFile(project, hasEntryPointTable)
          : new FileSet(),
    async freeze(source, project, keys) {
      const { document, stringify } = await editableToml(source);
      const rest = writeOverrides(document, project, keys, release);
      if (canonicalName(project.name) !== canonicalName(name.text)) files.namePackage(document);
      return { text: rest.length < keys.length ? `${stringify().trimEnd()}\n` : undefined, rest };
    },
  };
  return { layer, rules };
};
