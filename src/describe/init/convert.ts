import { join } from 'node:path';
import { KEY_NAMES } from '../../config/keys.js';
import type { Run } from '../../engine/command.js';
import { findOption, readSetting } from '../../engine/options.js';
import { readText } from '../../files/text.js';
import type { Project } from '../../project/project.js';
import { specsOf } from '../option-edits.js';
import { configSource, FileText } from './config-source.js';
import { typedValues } from './describe.js';
import { obstacleTo } from './same-artifacts.js';

/** The long description as a reference to its file, where it has one. */
function descriptionKeys({ project, tree }: Run): Record<string, unknown> {
  const { longDescription, longDescriptionContentType, readme } = project;
  if (longDescription === undefined || readme) return { longDescription: undefined };
  const file = tree
    .glob('[Rr][Ee][Aa][Dd][Mm][Ee]*')
    .find((path) => readText(join(tree.root, path), path)?.trimEnd() === longDescription.trimEnd());
  if (!file) return {};
  // `readme` would also set a content type, and so change the metadata of a project that states none.
  return longDescriptionContentType
    ? { longDescription: undefined, readme: file }
    : { longDescription: new FileText(file) };
}

function writtenForm(project: Project): Record<string, unknown> {
  const keys = KEY_NAMES.filter((key) => project.origins[key] && project.origins[key].source !== 'default');
  const isEmpty = (value: unknown): boolean =>
    typeof value === 'object' && value !== null && Object.keys(value).length === 0;
  const values = Object.fromEntries(
    keys
      .map((key) => [key, project[key]])
      .filter(([key, value]) => key === 'licenseFiles' || !isEmpty(value)),
  );
  return {
    ...values,
    dataFiles: values.dataFiles && project.dataFiles?.map(({ folder, files }) => [folder, files]),
  };
}

/** The command options that setup.py and pyproject.toml give. */
async function manifestOptions(run: Run): Promise<Record<string, object> | undefined> {
  const options: Record<string, Record<string, unknown>> = {};
  for (const section of run.commands.names) {
    for (const setting of run.configuration.settings.of(section)) {
      if (setting.origin.source !== 'manifest') continue;
      const specs = (await specsOf(run, section)) ?? {};
      const found = findOption(specs, setting.name);
      const spec = found && specs[found.key];
      const value = spec && readSetting(spec, setting);
      if (found && value !== undefined)
        options[section] = { ...options[section], [found.key]: found.negated ? !value : value };
    }
  }
  return Object.keys(options).length > 0 ? options : undefined;
}

/** The setup.config.ts that says what an existing project's own files say. */
export async function convertProject(run: Run, name: string | undefined): Promise<string> {
  const project = await run.loadProject();
  const renamed =
    name === undefined ? {} : { name: run.runtime.validate({ ...project, name, origins: {} }).name };
  const beside = { ...typedValues(run), ...renamed, runtime: project.runtime };
  // Other tools go on reading package.json, so a copy of its values here would only drift from it.
  if (project.packageJson) {
    const comment =
      'package.json describes the package. A key here overrides it, or adds what it lacks, such as dataFiles.';
    return configSource(beside, comment);
  }
  const copy = {
    ...writtenForm(project),
    ...descriptionKeys(run),
    runtime: project.runtime,
    options: await manifestOptions(run),
  };
  const obstacle = await obstacleTo(run, {
    ...copy,
    longDescription: 'readme' in copy ? undefined : project.longDescription,
  });
  if (!obstacle) return configSource({ ...copy, ...renamed });
  run.report.note(`the project keeps its own description: ${obstacle}`);
  return configSource(beside, "The project's own files describe it. Options, commands and hooks go here.");
}
