import { defineCommand } from '../src/engine/command.js';
import { settleBuild } from '../src/steps/build.js';
import { BUILD_OPTIONS } from '../src/steps/build-options.js';

export default defineCommand({
  description: 'build everything that an install needs',
  group: 'build',
  options: {
    ...BUILD_OPTIONS,
    buildBase: { ...BUILD_OPTIONS.buildBase, short: 'b' },
    buildTemp: { ...BUILD_OPTIONS.buildTemp, short: 't' },
  },
  async run({ run, project }) {
    await run('build_py');
    if (project.scripts?.length) await run('build_scripts');
  },
  finish: settleBuild,
});
