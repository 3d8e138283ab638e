import type { Layer } from '../../../config/keys.js';
import type { TomlFile } from '../../../config/toml-file.js';
import type { Project } from '../../../project/project.js';
import { isSetuptools } from '../../../project/python-facts.js';
import { dynamicFields, layerFromProjectTable, requireIdentity } from '../project-table.js';
import type { BackendProject, ReadRequest } from '../reader.js';
import type { Reading } from '../reading.js';
import { Pep517Backend } from './backend.js';
import { layerFromDistInfo } from './dist-info-layer.js';
import { BackendHooks } from './hooks.js';

/** [project], if it says everything. Otherwise only the backend can tell. */
function staticLayer(reading: Reading, toml: TomlFile | undefined): Layer | undefined {
  if (toml?.get('project') === undefined) return undefined;
  // Backends take forms of these that the standard does not, and add to them.
  const isStandard = ['license-files', 'readme'].every(
    (field) => typeof toml.get(`project.${field}`) !== 'object',
  );
  if (!isStandard || dynamicFields(toml).length > 0 || toml.get('tool.poetry')) return undefined;
  const layer = layerFromProjectTable(reading, toml);
  requireIdentity(toml, layer);
  return layer;
}

/** A project whose backend does the stages in `reading.reasons`. Without a `layer`, it also gives the description. */
export async function handOverStages(
  request: ReadRequest,
  reading: Reading,
  known: { layer?: Layer; projectLayer: Layer; frozen?: Project['pinned']; setupCfg?: string },
  knowsSetupRequires = known.layer !== undefined,
): Promise<BackendProject> {
  const { python, buildSystem, files, hasScript } = request;
  const handover = {
    ...buildSystem,
    requires: reading.requires,
    reasons: reading.reasons,
    setupCfg: known.setupCfg,
  };
  const hooks = new BackendHooks(request, handover, knowsSetupRequires);
  const origin = {
    source: 'manifest',
    file: files[0] ?? 'setup.cfg',
    key: `from ${handover.backend}`,
  } as const;
  return {
    backend: new Pep517Backend(python, handover, hooks),
    layer: known.layer ?? layerFromDistInfo(await hooks.describe(), origin),
    projectLayer: known.projectLayer,
    facts: { handover, pinned: known.frozen, setuptools: hasScript ? undefined : reading.facts },
    readsEggInfo: isSetuptools(handover.backend),
  };
}

/** Leaves the whole project to its backend's PEP 517 hooks. */
export function readThroughHooks(
  request: ReadRequest,
  reading: Reading,
  reason: string,
): Promise<BackendProject> {
  reading.handOver('metadata', reason);
  return handOverStages(
    request,
    reading,
    { layer: staticLayer(reading, request.toml), projectLayer: {} },
    false,
  );
}
