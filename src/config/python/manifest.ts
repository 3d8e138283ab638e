import { join } from 'node:path';
import { listingsFor } from '../../files/listings.js';
import { statOf } from '../../files/source-tree.js';
import { readBounded, readText } from '../../files/text.js';
import { DEFAULT_BACKEND, type Handover, isSetuptools } from '../../project/python-facts.js';
import { isGenerated } from '../../runtimes/python/generated-mark.js';
import { list } from '../key-shapes.js';
import type { Layer } from '../keys.js';
import type { Manifest, ManifestRequest } from '../manifest.js';
import { text } from '../shapes.js';
import { versionTag } from '../version-tags.js';
import { dynamicFields, layerFromProjectTable, requireIdentity } from './project-table.js';
import { Reading } from './reading.js';
import { readSetuptoolsProject, type SetuptoolsLayers } from './setuptools-project.js';
import { TomlFile } from './toml-file.js';

function buildSystem(toml: TomlFile | undefined): Omit<Handover, 'reasons'> {
  const strings = (key: string): string[] =>
    toml ? list.read(toml.table('build-system')[key] ?? [], toml.origin(`build-system.${key}`)) : [];
  const named = toml?.table('build-system')['build-backend'];
  return {
    backend:
      toml && named !== undefined
        ? text.read(named, toml.origin('build-system.build-backend'))
        : DEFAULT_BACKEND,
    backendPath: strings('backend-path'),
    requires: strings('requires'),
  };
}

/** Another back end's project: [project] is read here if it says everything, or if a setup.config fills it in. */
function readForeignProject(
  reading: Reading,
  toml: TomlFile,
  isDescribedByScript: boolean,
): Layer | undefined {
  if (toml.get('project') === undefined) return isDescribedByScript ? {} : undefined;
  if (isDescribedByScript) return layerFromProjectTable(reading, toml);
  // Back ends take forms of these that the standard does not, and add to them.
  const isStandard = ['license-files', 'readme'].every(
    (field) => typeof toml.get(`project.${field}`) !== 'object',
  );
  if (!isStandard || dynamicFields(toml).length > 0 || toml.get('tool.poetry')) return undefined;
  const layer = layerFromProjectTable(reading, toml);
  requireIdentity(toml, layer);
  return layer;
}

/** setuptools reads egg_info's tags from setup.cfg, so those of other sources go into its copy of that. */
async function retaggedSetupCfg({ root, host, settings }: ManifestRequest): Promise<string | undefined> {
  const tags = settings.of('egg_info');
  if (tags.every(({ origin }) => origin.source === 'project')) return undefined;
  const { withVersionTag } = await import('../carry-pinned.js');
  return withVersionTag(readText(join(root, 'setup.cfg'), 'setup.cfg') ?? '', versionTag(tags, host.env));
}

async function askBackend(
  { root, runtimes }: ManifestRequest,
  handover: Handover,
  file: string,
): Promise<Layer> {
  const [{ layerFromDistInfo }, runtime] = await Promise.all([
    import('./backend-metadata.js'),
    runtimes.get('python'),
  ]);
  const files = await (await runtime.backend({ root, handover })).metadata();
  return layerFromDistInfo(files, { source: 'manifest', file, key: `from ${handover.backend}` });
}

export async function readManifest(request: ManifestRequest): Promise<Manifest> {
  const { root, reporter, hasScript, scriptLayer, settings } = request;
  // An sdist's generated files only repeat its setup.config.
  const files = ['pyproject.toml', 'setup.py'].filter(
    (file) =>
      statOf(join(root, file))?.isFile() && !(hasScript && isGenerated(readBounded(join(root, file), file))),
  );
  const source = files.includes('pyproject.toml')
    ? readText(join(root, 'pyproject.toml'), 'pyproject.toml')
    : undefined;
  const toml = source === undefined ? undefined : await TomlFile.parse(source);
  const reading = new Reading(root, reporter, listingsFor(request.runtimes, root));
  const system = buildSystem(toml);
  reading.requires.push(...system.requires);
  const isDescribedByScript = Boolean(scriptLayer.packages ?? scriptLayer.modules);
  const isForeign = toml && (!isSetuptools(system.backend) || system.backendPath.length > 0);

  let layers: SetuptoolsLayers = { projectLayer: {} };
  if (!isForeign) layers = await readSetuptoolsProject(request, reading, toml, files.includes('setup.py'));
  else if (isDescribedByScript)
    layers = {
      ...(await readSetuptoolsProject(request, reading, undefined, false)),
      layer: readForeignProject(reading, toml, true),
    };
  else {
    reading.handOver('metadata', 'pyproject.toml names it');
    layers.layer = readForeignProject(reading, toml, false);
  }

  const [reason] = Object.values(reading.reasons);
  if (reason && isDescribedByScript)
    reporter.warn(`${reason}, which is not used: setup.config lists the contents`);
  if (hasScript && reading.facts.namespacePackages?.length && !reading.reasons.build)
    reporter.warn('namespace_packages is not used, since setup.config describes the project');
  const handover =
    reason && !isDescribedByScript
      ? {
          ...system,
          requires: reading.requires,
          reasons: reading.reasons,
          setupCfg: isForeign ? undefined : await retaggedSetupCfg(request),
        }
      : undefined;
  for (const command of settings.commandLine.filter((name) => reading.overridden.has(name))) {
    reporter.warn(
      `${reading.overridden.get(command)} overrides ${command} in Python; pkgsetup runs its own ${command}`,
    );
  }
  const layer =
    layers.layer ?? (handover ? await askBackend(request, handover, files[0] ?? 'setup.cfg') : {});
  return {
    layer,
    projectLayer: layers.projectLayer,
    options: reading.options,
    files: [...files, ...reading.filesRead],
    facts: { handover, pinned: layers.pinned, setuptools: hasScript ? undefined : reading.facts },
  };
}
