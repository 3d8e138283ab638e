import { beginBuild, finishPart, writeBuild } from '../src/build/build.js';
import { BUILD_OPTIONS } from '../src/build/options.js';
import { defineCommand } from '../src/engine/command.js';
import { runnableScript } from '../src/files/plain-text.js';
import { scriptFiles } from '../src/files/standard-files.js';

const { buildBase, buildScripts, force, executable } = BUILD_OPTIONS;

export default defineCommand({
  description: 'copy the scripts, and point their #! line at the interpreter',
  group: 'build',
  options: { buildBase, buildScripts: { ...buildScripts, short: 'd' }, force, executable },
  async run(context) {
    await beginBuild(context);
    const scripts = scriptFiles(context.project, context.tree).map(runnableScript);
    context.staged.scripts.addAll(scripts);
    await writeBuild(context);
    return { files: scripts.size };
  },
  finish: finishPart,
});
