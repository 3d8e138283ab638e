import { join } from 'node:path';
import { attributeOf, findIniKey, layerFromEntries } from '../../../config/config-description.js';
import type { Layer } from '../../../config/keys.js';
import type { TomlFile } from '../../../config/toml-file.js';
import { statOf } from '../../../files/source-tree.js';
import { readBounded } from '../../../files/text.js';
import type { Origin } from '../../../project/origin.js';
import { type DescriptionKey, isRecord, type Project } from '../../../project/project.js';
import { dropUndeclared, layerFromProjectTable, requireIdentity } from '../project-table.js';
import type { ReadRequest } from '../reader.js';
import { put, type Reading } from '../reading.js';
import type { ScmPlugIn } from '../scm/plug-in.js';
import { discoverContents } from './discovery.js';
import { buildFolders, dropBuildOutput } from './leftovers.js';
import { dropMissingFiles } from './missing-files.js';
import { namedOverrides, weighOverrides } from './overrides.js';
import { versionWaitsForScm, weighPlugIns, weighScm } from './plug-ins.js';
import { layerFromSetup } from './setup-arguments.js';
import { commandClassesIn, readSetupCfg } from './setup-cfg.js';
import { askPython, attributeText, type ScriptAnswer } from './setup-script.js';
import { layerFromDynamic, layerFromToolTable, versionAttribute } from './tool-table.js';

export interface SetuptoolsLayers {
  /** Absent if only the backend can tell. */
  layer?: Layer;
  projectLayer: Layer;
  frozen?: Project['pinned'];
  scm?: ScmPlugIn;
}

/** Where an `attr:` is looked for unless setup.py says otherwise. This comes before the rest is read. */
function declaredFolders(
  { root, projectConfig, scriptLayer }: ReadRequest,
  tool: Layer,
  attribute: string,
): Record<string, string> {
  const entries =
    projectConfig?.entries('options').filter(({ key }) => findIniKey(key) === 'packageDir') ?? [];
  const { packageDir } = {
    ...scriptLayer,
    ...layerFromEntries(entries, { root, filesRead: new Set() }),
    ...tool,
  };
  const where = projectConfig?.entries('options.packages.find').find(({ key }) => key === 'where')?.text;
  if (packageDir) return packageDir.value as Record<string, string>;
  const [top = ''] = attribute.split('.');
  const holds = (folder: string): boolean =>
    [top, `${top}.py`].some((name) => statOf(join(root, folder, name)));
  return { '': [where ?? '', 'src'].find(holds) ?? '' };
}

/** A version that the code took from version control or the environment is lost to an unpacked sdist. */
function versionToFreeze(root: string, answer: ScriptAnswer, version: Layer['version']): Project['pinned'] {
  if (!version) return undefined;
  const text = version.value as string;
  const isComputed = version.origin.file === 'setup.py' || Object.keys(answer.attributes ?? {}).length > 0;
  const dependsOnSurroundings =
    answer.askedVersionControl ||
    answer.environmentValues?.some((value) => value && text.includes(value.replace(/^v/, '')));
  if (!isComputed || !dependsOnSurroundings) return undefined;
  const isLiteral =
    version.origin.file === 'setup.py' &&
    new RegExp(`version\\s*=\\s*['"]${text.replace(/\W/g, '\\$&')}['"]\\s*[,)]`).test(
      readBounded(join(root, 'setup.py'), 'setup.py').toString(),
    );
  return isLiteral ? undefined : { version: text };
}

function isGiven(value: unknown): boolean {
  return isRecord(value) || Array.isArray(value) ? Object.keys(value).length > 0 : Boolean(value);
}

/** Reads pyproject.toml, setup.py and setup.cfg, which beat each other in that order. */
export async function readSetuptoolsProject(
  request: ReadRequest,
  reading: Reading,
  toml: TomlFile | undefined,
  runsScript: boolean,
): Promise<SetuptoolsLayers> {
  const { root, projectConfig, hasScript, scriptLayer } = request;
  if (versionWaitsForScm(request, reading)) return { projectLayer: {} };
  const hasTable = toml?.get('project') !== undefined;
  if (!hasScript) reading.passOver = ({ message }) => reading.reporter.warn(`${message}, and is left out`);
  const declared = toml && hasTable ? layerFromProjectTable(reading, toml) : {};
  const tool = toml ? layerFromToolTable(reading, toml) : {};
  const attributes = [
    versionAttribute(toml),
    ...(projectConfig?.entries('metadata').map(attributeOf) ?? []),
  ].filter((name) => name !== undefined);
  const packageDir = attributes[0] ? declaredFolders(request, tool, attributes[0]) : {};
  const answer = await askPython(request, { runsScript, attributes, packageDir });
  if (answer.unsupported) {
    reading.handOver('metadata', `setup.py uses ${answer.unsupported}`);
    // With a setup.config, setup.cfg is still read: it outranks that.
    return hasScript ? readSetuptoolsProject(request, reading, toml, false) : { projectLayer: {} };
  }
  const called = answer.setup ? layerFromSetup(reading, answer.setup) : {};
  const attribute = (name: string, origin: Origin): string => attributeText(answer, name, origin);
  const isScripted = (key: string): boolean =>
    key in scriptLayer || (key === 'version' && 'versionFrom' in scriptLayer);
  // As in setuptools, an empty value of setup.py leaves room for setup.cfg; a setup.config ranks below that file.
  const stronger: Layer = Object.fromEntries(
    Object.entries({ ...called, ...declared, ...tool }).filter(
      ([key, { value }]) => isGiven(value) && !isScripted(key),
    ),
  );
  const isPbr = answer.setup?.arguments.pbr || answer.setup?.arguments.d2to1;
  const projectLayer =
    projectConfig && !isPbr
      ? readSetupCfg(reading, projectConfig, { isStrict: hasScript, stronger, attribute })
      : {};
  if (stronger.packageDir) delete projectLayer.packageDir;
  if (stronger.licenseFiles) delete projectLayer.licenseFiles;
  if (toml && hasTable)
    for (const each of hasScript ? [called] : [called, projectLayer]) dropUndeclared(reading, toml, each);
  const dynamic = toml && hasTable ? layerFromDynamic(reading, toml, attribute) : {};
  for (const key of Object.keys(dynamic) as DescriptionKey[]) delete projectLayer[key];
  const layer: Layer = { ...called, ...declared, ...tool, ...dynamic };
  if (declared.entryPoints) {
    const groups = [called, projectLayer, dynamic, declared].map(({ entryPoints }) => entryPoints?.value);
    put(layer, 'entryPoints', Object.assign({}, ...groups), declared.entryPoints.origin);
  }
  const described: Layer = { ...layer, ...scriptLayer, ...projectLayer };
  if (toml && hasTable) {
    requireIdentity(toml, described);
    if (!described.includePackageData) put(layer, 'includePackageData', true, toml.origin('project'));
  }

  const has = (key: string): boolean =>
    isGiven(described[key as DescriptionKey]?.value) || Boolean(answer.setup?.distributionMembers.length);
  await weighPlugIns(request, reading, toml, described);
  weighOverrides(reading, 'setup.py', answer.setup?.overrides ?? {}, has);
  weighOverrides(reading, 'setup.cfg', namedOverrides(commandClassesIn(projectConfig)), has);
  weighOverrides(
    reading,
    'pyproject.toml',
    namedOverrides(Object.keys(toml?.table('tool.setuptools.cmdclass') ?? {})),
    has,
  );
  const scm = await weighScm(request, reading, toml, described);
  if (scm?.version) put(layer, 'version', scm.version.version, scm.version.origin);
  if (reading.reasons.metadata && !scriptLayer.packages && !scriptLayer.modules)
    return { projectLayer: hasScript ? projectLayer : {} };

  if (!hasScript) for (const each of [layer, projectLayer]) dropMissingFiles(reading, each, described);
  const builds = buildFolders([...request.settings.of('build'), ...reading.options]);
  for (const each of [layer, projectLayer]) dropBuildOutput(reading.listings, builds, each, described);
  reading.facts.readOutside = (Object.keys(described) as DescriptionKey[]).filter((key) =>
    reading.readOutside.has(described[key]?.origin as Origin),
  );
  if (runsScript) reading.facts.readByScript = answer.sourcesRead;
  reading.facts.ignoresManifest = hasTable || answer.setup?.usesSetuptools;
  const listsContents = described.packages || described.modules || (described.extModules && !hasTable);
  const discovers = hasTable || (runsScript ? answer.setup?.usesSetuptools : !hasScript);
  if (!listsContents && discovers) {
    Object.assign(
      layer,
      discoverContents(root, described, hasTable ? 'pyproject.toml' : runsScript ? 'setup.py' : 'setup.cfg'),
    );
  }
  return { layer, projectLayer, scm, frozen: versionToFreeze(root, answer, described.version) };
}
