import { basename, dirname, resolve } from 'node:path';
import type { Run, Step } from '../engine/command.js';
import { FileSet } from '../files/file-set.js';
import { displayPath, nameOf, parentOf } from '../files/paths.js';
import { IN_PLACE } from '../output/ledger.js';
import { BINARY, extensionPath } from '../project/extension.js';
import { badValue } from '../project/origin.js';
import { buildOutput } from './build.js';
import { NativeBuild } from './native-build.js';
import { refuseUnheardOptions } from './native-options.js';
import { isHandedOver } from './options.js';

/** What `build_ext` has made in this run, by path in the built library. */
function compiled(run: Run): FileSet {
  return run.shared(compiled, () => new FileSet());
}

function rejectNamesakes({ project }: Run): void {
  const lists = {
    extModules: project.extModules?.map((spec) => extensionPath(project, spec)),
    libraries: project.libraries?.map(({ name }) => name),
  };
  for (const key of ['extModules', 'libraries'] as const) {
    const index = lists[key]?.findIndex((name, at, all) => all.indexOf(name) !== at) ?? -1;
    if (index >= 0)
      throw badValue(
        project.origins[key],
        `'${project[key]?.[index]?.name}' is listed twice`,
        'Remove or rename one.',
      );
  }
}

export async function buildLibraries(
  step: Step,
  force: boolean,
): Promise<{ libraries: string[]; commands: number }> {
  if (isHandedOver(step)) refuseUnheardOptions(step);
  const libraries = isHandedOver(step) ? [] : (step.project.libraries ?? []).map(({ name }) => name);
  if (libraries.length === 0) return { libraries, commands: 0 };
  rejectNamesakes(step);
  const build = await NativeBuild.of(step);
  const units = build.libraries();
  // Otherwise build_ext describes the libraries together with the extensions.
  if (!step.project.extModules?.length) await build.describe(units);
  return { libraries, commands: (await build.make(units, force)).commands };
}

async function compileExtensions(step: Step, force: boolean): Promise<{ files: FileSet; commands: number }> {
  const { project, runtime, tree, staged } = step;
  if (isHandedOver(step)) {
    refuseUnheardOptions(step);
    const library = await runtime.library(project, tree, staged.lib);
    return { files: library.filter(({ path }) => BINARY.test(path)), commands: 0 };
  }
  if (!project.extModules?.length) return { files: new FileSet(), commands: 0 };
  rejectNamesakes(step);
  if (project.libraries?.length) await step.call('build_clib', step.request, { force: force || undefined });
  const build = await NativeBuild.of(step);
  const units = build.extensions();
  await build.describe([...build.libraries(), ...units]);
  return build.make(units, force);
}

export async function buildExtensions(
  step: Step,
  force: boolean,
): Promise<{ files: string[]; commands: number }> {
  const { files, commands } = await compileExtensions(step, force);
  compiled(step).addAll(files);
  step.staged.lib.addAll(files);
  return { files: files.paths(), commands };
}

/** Copies the compiled modules among the sources, and removes those that the project no longer makes. */
export async function placeExtensions(run: Run, force: boolean): Promise<void> {
  const support = await run.runtime.native(run.project);
  const output = buildOutput(run);
  for (const entry of compiled(run)) {
    const path = resolve(run.root, support.sourceFolder(parentOf(entry.path)), nameOf(entry.path));
    const file = new FileSet([{ ...entry, path: basename(path) }]);
    if (await output.write(IN_PLACE, dirname(path), file, force))
      run.report.note(`  ${displayPath(run.root, path)} updated`);
  }
  const isLeftOver = (path: string, owner: string): boolean => owner === IN_PLACE && !output.isCurrent(path);
  await output.open();
  if (![...output.written].some(([path, { command }]) => isLeftOver(path, command))) return;
  // A binary that is tagged for another interpreter belongs to that one's build.
  const tagOf = (path: string): string | undefined => /\.((?:cp|pypy)[^.]*)\.\w+$/.exec(path)?.[1];
  const suffix = isHandedOver(run) ? [] : [(await NativeBuild.of(run)).suffix];
  const ownTags = new Set([undefined, ...[...suffix, ...compiled(run).paths()].map(tagOf)]);
  await output.remove((path, owner) => isLeftOver(path, owner) && ownTags.has(tagOf(path)));
}
