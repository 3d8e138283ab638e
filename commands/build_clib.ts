import { CLIB_OPTIONS } from '../src/build/native-options.js';
import { BUILD_OPTIONS, COMPILER_OPTIONS, listCompilers } from '../src/build/options.js';
import { defineCommand } from '../src/engine/command.js';

const { buildBase, buildTemp, force } = BUILD_OPTIONS;

export default defineCommand({
  description: 'compile the static libraries that the extensions link',
  group: 'build',
  options: {
    buildBase,
    ...CLIB_OPTIONS,
    buildTemp: { ...buildTemp, short: 't' },
    force,
    ...COMPILER_OPTIONS,
  },
  standalone: ({ options }) => options.helpCompiler,
  async run(context) {
    if (context.options.helpCompiler) return listCompilers(context);
    return (await import('../src/build/extensions.js')).buildLibraries(context, context.options.force);
  },
});
