import { join } from 'node:path';
import { findScript } from '../src/config/script.js';
import { configSource } from '../src/describe/init/config-source.js';
import { convertProject } from '../src/describe/init/convert.js';
import { describeNewProject } from '../src/describe/init/describe.js';
import { TEMPLATE_NAMES, type TemplateName } from '../src/describe/init/templates.js';
import { defineCommand } from '../src/engine/command.js';
import { FileSet } from '../src/files/file-set.js';
import { writeAction } from '../src/host/host.js';
import { PkgsetupError } from '../src/project/errors.js';

const CONFIG_FILE = 'setup.config.ts';

export default defineCommand({
  description: `write a ${CONFIG_FILE}: for the code in this folder, from its current description, or from a template`,
  group: 'describe',
  options: {
    yes: { type: 'boolean', short: 'y', description: 'ask nothing' },
    template: {
      type: 'string',
      short: 't',
      valueName: 'name',
      choices: TEMPLATE_NAMES,
      description: 'start a new project',
    },
    name: {
      type: 'string',
      valueName: 'name',
      description: "the project's name (default: its package's or folder's)",
    },
  },
  standalone: () => true,
  async run(context) {
    const { options, root, host, report, configuration } = context;
    const described =
      findScript(root) ?? (options.template && configuration.hasProject ? 'a description' : undefined);
    if (described) {
      throw new PkgsetupError('exists', `${root} already has ${described}`, {
        hint: findScript(root)
          ? 'Edit that file; init never overwrites one.'
          : 'Run init without --template to convert it, or use an empty folder.',
      });
    }
    const files = new FileSet();
    if (configuration.hasManifest) files.addData(CONFIG_FILE, await convertProject(context, options.name));
    else {
      const request = {
        template: options.template as TemplateName | undefined,
        name: options.name,
        asks: !options.yes,
      };
      const project = await describeNewProject(context, request);
      files.addAll(project.files).addData(CONFIG_FILE, configSource(project.config));
    }

    const fresh = [...files.filter(({ path }) => !host.read(join(root, path)))];
    const kept = files.paths().filter((path) => !fresh.some((entry) => entry.path === path));
    const targets = fresh.map((entry) => ({ ...entry, path: join(root, entry.path) }));
    await host.perform(targets.map(writeAction), (system) =>
      system.replaceFiles(
        targets.map(({ path }) => path),
        (drafts) => {
          for (const [index, entry] of targets.entries()) system.writeEntry(drafts[index] as string, entry);
        },
      ),
    );
    const created = fresh.map(({ path }) => path);
    report.note(`  new: ${created.join(', ')}`);
    if (kept.length > 0) report.note(`  kept as they are: ${kept.join(', ')}`);
    report.note("Next: 'pkgsetup check', then 'pkgsetup test' or 'pkgsetup sdist'.");
    return { created, kept };
  },
});
