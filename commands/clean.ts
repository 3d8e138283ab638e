import { relative } from 'node:path';
import { BUILD_OPTIONS, buildOptions } from '../src/build/options.js';
import { buildOutputAt, TEMPORARY } from '../src/build/output.js';
import { defineCommand } from '../src/engine/command.js';
import { isInside } from '../src/files/paths.js';
import { plural } from '../src/project/words.js';

const { buildBase, buildLib, buildScripts, buildTemp } = BUILD_OPTIONS;

export default defineCommand({
  description: 'remove temporary build files; only files that pkgsetup wrote',
  group: 'build',
  options: {
    all: { type: 'boolean', short: 'a', description: 'remove the built modules and scripts too' },
    buildBase: { ...buildBase, short: 'b' },
    buildLib,
    buildScripts,
    buildTemp: { ...buildTemp, short: 't' },
  },
  async run(context) {
    const folders = buildOptions(context, ['clean']);
    // A folder that is named stands in for the usual one of its kind.
    const isIn = (path: string, usual: string, named?: string): boolean =>
      named ? isInside(named, path) : relative(folders.buildBase, path).startsWith(usual);
    const isSpared = (path: string, usual: string, named?: string): boolean =>
      isIn(path, usual) && !isIn(path, usual, named);
    const removed = await buildOutputAt(context, folders.buildBase).remove((path, command) => {
      if (command === TEMPORARY) return !isSpared(path, 'temp', folders.buildTemp);
      const isOtherBuild =
        isSpared(path, 'lib', folders.buildLib) || isSpared(path, 'scripts', folders.buildScripts);
      return context.options.all && !isOtherBuild && !command.startsWith('bdist');
    });
    context.report.note(`  ${plural(removed, 'file')} removed`);
    return { removed };
  },
});
