import { beginBuild, finishPart, writeBuild } from '../src/build/build.js';
import { BUILD_OPTIONS, targetPlatform } from '../src/build/options.js';
import { defineCommand } from '../src/engine/command.js';

const { buildBase, buildLib, force } = BUILD_OPTIONS;

export default defineCommand({
  description: 'build the modules, packages and package data',
  group: 'build',
  options: { buildBase, buildLib: { ...buildLib, short: 'd' }, force },
  async run(context) {
    await beginBuild(context);
    const { runtime, project, tree, staged } = context;
    const library = await runtime.library(project, tree, staged.lib);
    if (project.extModules?.length)
      (await runtime.native(project)).label(library, await targetPlatform(context));
    // What a hook has already staged stands in for the source of the same name.
    staged.lib.addAll(staged.lib.size === 0 ? library : library.filter(({ path }) => !staged.lib.has(path)));
    await writeBuild(context);
    return { files: library.size };
  },
  finish: finishPart,
});
