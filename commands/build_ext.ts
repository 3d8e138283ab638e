import { beginBuild, finishPart, writeBuild } from '../src/build/build.js';
import { EXTENSION_OPTIONS } from '../src/build/native-options.js';
import { BUILD_OPTIONS, COMPILER_OPTIONS, listCompilers } from '../src/build/options.js';
import { defineCommand } from '../src/engine/command.js';

const { buildBase, buildLib, buildTemp, force } = BUILD_OPTIONS;
const steps = () => import('../src/build/extensions.js');

export default defineCommand({
  description: 'compile the C, C++ and SWIG extensions, or the Node-API addons',
  group: 'build',
  options: {
    buildBase,
    buildLib: { ...buildLib, short: 'b' },
    buildTemp: { ...buildTemp, short: 't' },
    ...EXTENSION_OPTIONS,
    force,
    ...COMPILER_OPTIONS,
  },
  standalone: ({ options }) => options.helpCompiler,
  async run(context) {
    if (context.options.helpCompiler) return listCompilers(context);
    await beginBuild(context);
    const result = await (await steps()).buildExtensions(context, context.options.force);
    await writeBuild(context);
    return result;
  },
  async finish(context) {
    if (context.options.helpCompiler) return;
    await finishPart(context);
    // Read afresh: `develop` and `test` may ask for it after the command has run.
    const { inplace } = context.optionsOf(['build_ext'], EXTENSION_OPTIONS).values;
    if (inplace) await (await steps()).placeExtensions(context, context.options.force);
  },
});
