import { join } from 'node:path';
import type { Layer } from '../../../config/keys.js';
import { TomlFile } from '../../../config/toml-file.js';
import { readText } from '../../../files/text.js';
import { isRecord } from '../../../project/project.js';
import { admittedPythons } from '../native/fields.js';
import {
  projectLayer,
  putLicenseFiles,
  stringAt,
  stringsAt,
  USUAL_LICENSES,
} from '../native/project-layer.js';
import { filesAmong, pythonGlob } from '../native/python-glob.js';
import type { NativeReader, NativeRequest } from '../native/reader.js';
import type { BackendRules } from '../native/rules.js';
import { put } from '../reading.js';
import { MATCHED_RELEASE } from '../scm/options.js';
import { requireKnownKeys, Unsupported } from '../unsupported.js';
import { matchedRelease, requireKnownRequirements } from '../version-range.js';
import { readBuildHooks } from './build-hooks.js';
import { FILLABLE, putDynamic } from './dynamic.js';
import { hatchFiles } from './files.js';
import { hatchFields, withOwnExtrasExpanded } from './metadata.js';
import { HatchConfig, TargetSettings } from './settings.js';

/** The releases that are matched, newest first, with the Metadata-Version that each writes. */
const RELEASES: Readonly<Record<string, string>> = {
  '1.33.0': '2.5',
  '1.32.4': '2.5',
  '1.32.3': '2.5',
  '1.32.0': '2.5',
  '1.31.0': '2.4',
  '1.30.1': '2.4',
  '1.29.0': '2.4',
  '1.28.0': '2.4',
  '1.27.0': '2.4',
  '1.26.3': '2.3',
};
const PLUG_INS: Readonly<Record<string, string[]>> = {
  'hatch-vcs': ['0.5.0'],
  'hatch-fancy-pypi-readme': ['25.1.0', '24.1.0'],
  'setuptools-scm': [MATCHED_RELEASE],
};

/** The release that would be installed, if the project uses nothing that it lacks. */
function releaseFor({ buildSystem: { requires }, toml, host }: NativeRequest, config: HatchConfig): string {
  const release = matchedRelease(requires, 'hatchling', Object.keys(RELEASES));
  for (const [name, releases] of Object.entries(PLUG_INS)) matchedRelease(requires, name, releases);
  requireKnownRequirements(requires, ['hatchling', ...Object.keys(PLUG_INS)]);
  const variable = Object.keys(host.env).find((name) => /^HATCH_(BUILD_(NO_)?HOOK|METADATA_)/.test(name));
  if (variable) throw new Unsupported(`${variable} is set`);
  const usesNewer =
    (release < '1.30' && (toml.get('project.import-names') ?? toml.get('project.import-namespaces'))) ||
    (release < '1.28' && config.get('build.targets.wheel.sbom-files'));
  if (usesNewer) throw new Unsupported(`the project has keys that hatchling ${release} does not know`);
  return release;
}

function metadataVersionOf(targets: readonly TargetSettings[], usual: string): string {
  const [first = usual, second = usual] = targets.map(({ config, table }) =>
    stringAt(...config.locate(`${table}.core-metadata-version`)),
  );
  if (first === second && /^2\.[2-5]$/.test(first)) return first;
  throw new Unsupported('core-metadata-version is old, or differs between the sdist and the wheel');
}

function licensePaths({ tree, toml }: NativeRequest): string[] {
  const key = isRecord(toml.get('project.license-files'))
    ? ['globs', 'paths'].map((kind) => `project.license-files.${kind}`).find((path) => toml.get(path))
    : 'project.license-files';
  const patterns = key === undefined ? [] : (stringsAt(toml, key) ?? USUAL_LICENSES);
  return patterns.flatMap((pattern) => filesAmong(pythonGlob(tree, pattern, { recursive: false })));
}

/** hatchling fills in fields such as `{root:uri}`, and takes a requirement with a URL only if it is told to. */
function checkRequirements(config: HatchConfig, layer: Layer): void {
  const all = [layer.installRequires?.value ?? [], Object.values(layer.extrasRequire?.value ?? {})].flat(
    2,
  ) as string[];
  const computed = all.find((text) => /[{}]/.test(text));
  if (computed) throw new Unsupported(`hatchling fills in the requirement '${computed}'`);
  if (config.get('metadata.allow-ambiguous-features'))
    throw new Unsupported('allow-ambiguous-features is on');
}

export const readHatchling: NativeReader = async (request, reading) => {
  const { toml, root, tree } = request;
  const own = tree.isFile('hatch.toml') ? readText(join(root, 'hatch.toml'), 'hatch.toml') : undefined;
  const config = new HatchConfig(
    toml,
    own === undefined ? undefined : await TomlFile.parse(own, 'hatch.toml'),
  );
  const release = releaseFor(request, config);
  requireKnownKeys(...config.locate('metadata'), [
    'hooks',
    'allow-direct-references',
    'allow-ambiguous-features',
  ]);
  const [sdist, wheel] = [
    new TargetSettings(config, 'sdist', root),
    new TargetSettings(config, 'wheel', root),
  ];
  const metadataVersion = metadataVersionOf([sdist, wheel], RELEASES[release] as string);
  const generated = {
    sdist: await readBuildHooks(reading, sdist),
    wheel: await readBuildHooks(reading, wheel),
  };

  const layer = projectLayer(toml.with('project', { 'license-files': undefined }), reading, FILLABLE);
  checkRequirements(config, layer);
  putLicenseFiles(layer, toml, licensePaths(request));
  await putDynamic(request, reading, config, layer);
  const extras = layer.extrasRequire;
  if (extras)
    put(
      layer,
      'extrasRequire',
      withOwnExtrasExpanded(String(layer.name?.value), extras.value as Record<string, string[]>),
      extras.origin,
    );

  const { importNames, importNamespaces } = reading.facts;
  const spelling = release >= '1.32' ? String(layer.version?.value) : undefined;
  const rules: BackendRules = {
    ...hatchFiles(request, { sdist, wheel }, (project, target) => generated[target](project)),
    name: 'hatchling',
    metadata: (project, licenseFiles) =>
      hatchFields(project, licenseFiles, { metadataVersion, spelling, importNames, importNamespaces }),
    pythonTag: ({ pythonRequires }) => admittedPythons(pythonRequires),
    generatedSources: generated.wheel,
  };
  return { layer, rules };
};
