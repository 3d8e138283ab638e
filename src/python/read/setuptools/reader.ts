import { join } from 'node:path';
import { readText } from '../../../files/text.js';
import { isSetuptools } from '../../../project/python-facts.js';
import { layerFromProjectTable } from '../project-table.js';
import type { BackendReader, ReadRequest } from '../reader.js';
import { USE_BACKEND } from '../reader.js';
import type { Reading } from '../reading.js';
import { SetuptoolsBackend } from './backend.js';
import type { SetuptoolsLayers } from './layers.js';
import { readSetuptoolsProject } from './layers.js';
import { versionTag, withVersionTag } from './version-tags.js';

/** setuptools reads egg_info's tags from setup.cfg, so those of other sources go into its copy of that. */
function retaggedSetupCfg({ root, host, settings }: ReadRequest): string | undefined {
  const tags = settings.of('egg_info');
  if (tags.every(({ origin }) => origin.source === 'project')) return undefined;
  return withVersionTag(readText(join(root, 'setup.cfg'), 'setup.cfg') ?? '', versionTag(tags, host.env));
}

async function readLayers(request: ReadRequest, reading: Reading): Promise<SetuptoolsLayers> {
  const { toml, buildSystem, files } = request;
  if (!toml || (isSetuptools(buildSystem.backend) && buildSystem.backendPath.length === 0))
    return readSetuptoolsProject(request, reading, toml, files.includes('setup.py'));
  // Of another backend's project, a setup.config that lists the contents takes only [project].
  const layers = await readSetuptoolsProject(request, reading, undefined, false);
  return { ...layers, layer: toml.get('project') === undefined ? {} : layerFromProjectTable(reading, toml) };
}

export const readSetuptools: BackendReader = async (request, reading) => {
  const { reporter, hasScript, scriptLayer, settings, python, files } = request;
  const listsContents = Boolean(scriptLayer.packages ?? scriptLayer.modules);
  if (request.useBackend) {
    // Without a setup.config, nothing of the project is run here: that may be what went wrong.
    const known = hasScript ? await readLayers(request, reading) : { projectLayer: {} };
    reading.handOver('metadata', USE_BACKEND);
    const { handOverStages } = await import('../pep517/reader.js');
    return handOverStages(request, reading, { ...known, setupCfg: retaggedSetupCfg(request) });
  }
  const layers = await readLayers(request, reading);
  const [reason] = Object.values(reading.reasons);
  if (reason && listsContents) reporter.warn(`${reason}, which is not used: setup.config lists the contents`);
  if (hasScript && reading.facts.namespacePackages?.length && !reading.reasons.build)
    reporter.warn('namespace_packages is not used, since setup.config describes the project');
  for (const command of settings.commandLine.filter((name) => reading.overridden.has(name)))
    reporter.warn(
      `${reading.overridden.get(command)} overrides ${command} in Python; pkgsetup runs its own ${command}`,
    );

  if (reason && !listsContents) {
    const { handOverStages } = await import('../pep517/reader.js');
    return handOverStages(request, reading, { ...layers, setupCfg: retaggedSetupCfg(request) });
  }
  return {
    backend: layers.scm
      ? new (await import('../scm/backend.js')).ScmBackend(python, layers.scm.version)
      : new SetuptoolsBackend(python),
    layer: layers.layer ?? {},
    projectLayer: layers.projectLayer,
    facts: { handover: undefined, pinned: layers.frozen, setuptools: hasScript ? undefined : reading.facts },
    readsEggInfo: true,
    readsSetupFile: !files.includes('setup.py'),
  };
};
