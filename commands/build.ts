import { beginBuild, settleBuild } from '../src/build/build.js';
import { refuseUnheardOptions } from '../src/build/native-options.js';
import {
  BUILD_OPTIONS,
  COMPILER_OPTIONS,
  compilerChoice,
  isHandedOver,
  listCompilers,
} from '../src/build/options.js';
import { defineCommand } from '../src/engine/command.js';
import type { Built } from '../src/runtime/runtime.js';

export default defineCommand({
  description: 'build everything that an install needs',
  group: 'build',
  options: {
    ...BUILD_OPTIONS,
    buildBase: { ...BUILD_OPTIONS.buildBase, short: 'b' },
    buildTemp: { ...BUILD_OPTIONS.buildTemp, short: 't' },
    ...COMPILER_OPTIONS,
  },
  standalone: ({ options }) => options.helpCompiler,
  async run(context) {
    if (context.options.helpCompiler) return listCompilers(context);
    const { project, origins } = context;
    const run = (command: string): Promise<unknown> => context.call(command, context.request);
    // A mistyped compiler is an error in any project; a personal default for other projects is not.
    if ([origins.compiler, origins.platName].some(({ source }) => source === 'command line'))
      compilerChoice(context);
    if (isHandedOver(context)) refuseUnheardOptions(context);
    await beginBuild(context);
    await run('build_py');
    if (isHandedOver(context)) return undefined;
    if (project.libraries?.length) await run('build_clib');
    if (project.extModules?.length) await run('build_ext');
    if (project.scripts?.length) await run('build_scripts');
    return undefined;
  },
  finish: (context) => (context.options.helpCompiler ? undefined : settleBuild(context)),
  output: ({ staged: { lib, scripts } }): Built => ({ lib, scripts }),
});
