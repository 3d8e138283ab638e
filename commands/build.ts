import { defineCommand } from '../src/engine/command.js';
import { settleBuild } from '../src/steps/build.js';
import {
  BUILD_OPTIONS,
  COMPILER_OPTIONS,
  compilerChoice,
  isHandedOver,
  listCompilers,
} from '../src/steps/build-options.js';
import { refuseUnheardOptions } from '../src/steps/native-options.js';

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
    const { run, project, origins } = context;
    // A mistyped compiler is an error in any project; a personal default for other projects is not.
    if ([origins.compiler, origins.platName].some(({ source }) => source === 'command line'))
      compilerChoice(context);
    if (isHandedOver(context)) refuseUnheardOptions(context);
    await run('build_py');
    if (isHandedOver(context)) return undefined;
    if (project.libraries?.length) await run('build_clib');
    if (project.extModules?.length) await run('build_ext');
    if (project.scripts?.length) await run('build_scripts');
    return undefined;
  },
  finish: (context) => (context.options.helpCompiler ? undefined : settleBuild(context)),
});
