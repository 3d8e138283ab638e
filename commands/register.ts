import { defineCommand } from '../src/engine/command.js';
import type { OptionSpecs } from '../src/engine/options.js';
import { parseMetadata } from '../src/project/metadata-reader.js';
import { backendOf } from '../src/python/read/backend.js';
import { destinationRequest, REGISTRY_OPTIONS } from '../src/release/upload/options.js';

/** `register` and `upload` go to the same place, so the section of one serves the other. */
const OPTIONS = Object.fromEntries(
  Object.entries(REGISTRY_OPTIONS as OptionSpecs).map(([key, spec]) => [
    key,
    { ...spec, inherit: ['upload'] },
  ]),
) as unknown as typeof REGISTRY_OPTIONS;

export default defineCommand({
  description: "send the project's metadata to a Python index that still takes it",
  group: 'release',
  only: { runtime: 'python', instead: 'upload' },
  options: OPTIONS,
  async run(context) {
    const { project, tree, host, report } = context;
    const { PythonIndex } = await import('../src/release/pypi/python-index.js');

    const index = new PythonIndex(destinationRequest(context));
    await context.run('check');
    await index.logIn();
    await host.perform([{ action: 'send', url: index.url }], async () => {
      await index.register(parseMetadata(backendOf(project).coreMetadata(project, tree, '2.1')));
      report.note(`registered ${project.name} ${project.version} at ${index.url}`);
    });
    return { name: project.name, version: project.version, url: index.url };
  },
});
