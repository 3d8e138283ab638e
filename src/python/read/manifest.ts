import { join } from 'node:path';
import { list } from '../../config/key-shapes.js';
import type { ProjectFiles } from '../../config/language.js';
import type { Manifest, ManifestRequest } from '../../config/manifest.js';
import { text } from '../../config/shapes.js';
import { TomlFile } from '../../config/toml-file.js';
import { statOf } from '../../files/source-tree.js';
import { readBounded, readText } from '../../files/text.js';
import { DEFAULT_BACKEND, type Handover } from '../../project/python-facts.js';
import type { ChosenPython } from '../interpreter.js';
import { hasOwnDescription } from '../language.js';
import { BACKEND } from './backend.js';
import { readerFor } from './backends.js';
import { isGenerated } from './generated-mark.js';
import { Reading } from './reading.js';
import { versionTag } from './setuptools/version-tags.js';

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

/** A setup.config of only options, commands and hooks leaves an existing project to its own rules. */
function isDescribedByScript(files: ProjectFiles): boolean {
  if (!files.script) return false;
  return Object.keys(files.script.layer).some((key) => key !== 'runtime') || !hasOwnDescription(files);
}

export async function readManifest(given: ManifestRequest, python: ChosenPython): Promise<Manifest> {
  const { root, reporter, listings, settings, script } = given;
  const { host } = python.setting;
  const hasScript = isDescribedByScript(given);
  // An sdist's generated files only repeat its setup.config.
  const files = ['pyproject.toml', 'setup.py'].filter(
    (file) =>
      statOf(join(root, file))?.isFile() && !(hasScript && isGenerated(readBounded(join(root, file), file))),
  );
  const source = files.includes('pyproject.toml')
    ? readText(join(root, 'pyproject.toml'), 'pyproject.toml')
    : undefined;
  const toml = source === undefined ? undefined : await TomlFile.parse(source);
  const scriptLayer = script?.layer ?? {};
  const request = {
    ...given,
    python,
    host,
    files,
    toml,
    buildSystem: buildSystem(toml),
    useBackend: python.setting.useBackend?.() ?? false,
    hasScript,
    scriptLayer,
  };
  const reading = new Reading(root, reporter, listings);
  reading.requires.push(...request.buildSystem.requires);

  const { backend, layer, projectLayer, facts, readsEggInfo, readsSetupFile } = await (
    await readerFor(request)
  )(request, reading);
  const tags = [
    ...reading.options.filter(({ section }) => section === 'egg_info'),
    ...settings.of('egg_info'),
  ].filter(({ origin }) => readsEggInfo || origin.source === 'command line');
  const allFacts = { ...facts, versionTag: versionTag(tags, host.env) || undefined, [BACKEND]: backend };
  return {
    layer,
    projectLayer,
    options: reading.options,
    files: [...files, ...reading.filesRead],
    ownsSetupFile: !readsSetupFile,
    facts: allFacts,
  };
}
