import { relative } from 'node:path';
import { BUILD_OPTIONS, buildOptions } from '../src/build/options.js';
import { buildOutputAt, isBuildCommand } from '../src/build/output.js';
import { defineCommand } from '../src/engine/command.js';
import { isInside } from '../src/files/paths.js';
import { TEMPORARY, type Written } from '../src/output/ledger.js';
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
    const isSwept = (path: string, command: string): boolean => {
      if (command === TEMPORARY) return !isSpared(path, 'temp', folders.buildTemp);
      const isOtherBuild =
        isSpared(path, 'lib', folders.buildLib) || isSpared(path, 'scripts', folders.buildScripts);
      return context.options.all && !isOtherBuild && !command.startsWith('bdist');
    };
    const output = buildOutputAt(context, folders.buildBase);
    await output.open();
    const built = (): [string, Written][] =>
      [...output.written].filter(([, { command }]) => isBuildCommand(command));
    const hasSweptBuild = (): boolean => built().some(([path, { command }]) => isSwept(path, command));
    // Half a build is left if this is cut short, or must keep some files.
    if (hasSweptBuild()) output.unfinished.begin('clean');
    await output.unfinished.save();
    const removed = await output.remove(isSwept, false);
    if (context.options.all && built().length === 0) await output.unfinished.clear();
    else if (context.options.all && !hasSweptBuild()) await output.unfinished.finish('clean');
    context.report.note(`  ${plural(removed, 'file')} removed`);
    return { removed };
  },
});
