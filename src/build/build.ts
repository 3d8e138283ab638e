import { basename, join, relative, sep } from 'node:path';
import type { Run, Step } from '../engine/command.js';
import { FileSet } from '../files/file-set.js';
import { displayPath } from '../files/paths.js';
import { isComplete } from '../output/proof.js';
import { PkgsetupError } from '../project/errors.js';
import { BINARY, type ExtensionSpec, extensionPath } from '../project/extension.js';
import { plural, someOf } from '../project/words.js';
import type { Built } from '../runtime/runtime.js';
import type { Payload } from '../target/payload.js';
import { BUILD_COMMANDS, buildFolder, buildOptions, isForced, isHandedOver } from './options.js';
import { type BuildOutput, buildOutputAt } from './output.js';

/** The scripts as bound to the interpreter, and the staged entries that they were made from. */
interface Binding {
  bound?: { from: unknown[]; scripts: FileSet };
}

export function buildOutput(run: Run): BuildOutput {
  return buildOutputAt(run, buildOptions(run).buildBase);
}

async function boundScripts(run: Run): Promise<FileSet> {
  const state = run.shared<Binding>(boundScripts, () => ({}));
  const from = [...run.staged.scripts];
  if (
    state.bound?.from.length !== from.length ||
    state.bound.from.some((entry, index) => entry !== from[index])
  ) {
    state.bound = {
      from,
      scripts: await run.runtime.bindScripts(run.staged.scripts, buildOptions(run).executable),
    };
  }
  return state.bound.scripts;
}

/**
 * Takes its turn before the sources are read, so that another build's output is never seen half written.
 * From here until `settleBuild`, the build counts as unfinished.
 */
export async function beginBuild(step: Step): Promise<void> {
  if (step.request.inMemory) return;
  const output = buildOutput(step);
  await output.open();
  if (step.parent === 'build') return;
  output.unfinished.begin(step.name, await buildFolder(step, 'lib'));
  // A first build leaves no trace until it writes something.
  if (output.written.size > 0) await output.unfinished.save();
}

/** Writes what is staged into the build folder, where it differs. */
export async function writeBuild(step: Step): Promise<void> {
  if (step.request.inMemory) return;
  await beginBuild(step);
  for (const kind of ['lib', 'scripts'] as const) {
    if (step.staged[kind].size === 0) continue;
    const folder = await buildFolder(step, kind);
    const files = kind === 'lib' ? step.staged.lib : await boundScripts(step);
    const count = await buildOutput(step).write(step.name, folder, files, isForced(step, step.name));
    if (count > 0) step.report.note(`  ${displayPath(step.root, folder)}: ${plural(count, 'file')} updated`);
  }
}

/** The folders that may hold leftovers. `lib` and `lib.PLAT` replace each other when extensions come or go. */
async function sweptFolders(run: Run, leftovers: readonly string[]): Promise<string[]> {
  const { buildBase, buildLib, buildScripts } = buildOptions(run);
  const lib = await buildFolder(run, 'lib');
  const names = new Set(leftovers.map((path) => relative(buildBase, path).split(sep)[0] as string));
  const replaced = [...names].filter((name) =>
    basename(lib) === 'lib' ? name.startsWith('lib.') : name === 'lib',
  );
  // Naming the scripts' folder may start the interpreter.
  const hasScripts = buildScripts !== undefined || [...names].some((name) => name.startsWith('scripts'));
  return [
    lib,
    ...(buildLib ? [] : replaced.map((name) => join(buildBase, name))),
    ...(hasScripts ? [await buildFolder(run, 'scripts')] : []),
  ];
}

/** Also removes what an earlier run of this command wrote and this one did not. `build` answers for every command. */
export async function settleBuild(step: Step): Promise<void> {
  await writeBuild(step);
  if (step.request.inMemory) return;
  const output = buildOutput(step);
  await output.open();
  const lib = step.name === 'build_py' ? await buildFolder(step, 'lib') : undefined;
  await output.saveBorrowed((path) => step.name !== 'build' && !(lib && path.startsWith(lib + sep)));
  const isLeftOver = (path: string, command: string): boolean =>
    !output.isCurrent(path) &&
    (step.name === 'build' ? BUILD_COMMANDS.includes(command) : command === step.name);
  const leftovers: string[] = [];
  for (const [path, { command }] of output.written) if (isLeftOver(path, command)) leftovers.push(path);
  for (const folder of leftovers.length > 0 ? await sweptFolders(step, leftovers) : []) {
    const count = await output.remove(
      (path, command) => isLeftOver(path, command) && path.startsWith(folder + sep),
    );
    if (count > 0)
      step.report.note(`  ${displayPath(step.root, folder)}: ${plural(count, 'stale file')} removed`);
  }
  // A hook may have worked on the built files.
  if (BUILD_COMMANDS.some((name) => step.commands.isCustomised(name))) await output.prove();
  await output.unfinished.finish(step.name, await buildFolder(step, 'lib'));
}

/** As a step of `build`, a command leaves the removing to it: a later step may still stage the same path. */
export function finishPart(step: Step): Promise<void> {
  return step.parent === 'build' ? writeBuild(step) : settleBuild(step);
}

async function refuseUnfinished(run: Run, output: BuildOutput): Promise<void> {
  const lib = await buildFolder(run, 'lib');
  // An older version left no mark, but it listed each file before writing it.
  const isCutShort = [...output.written].some(
    ([path, { proof }]) => !isComplete(proof) && path.startsWith(lib + sep) && !run.host.read(path),
  );
  const command = output.unfinished.commandFor(lib) ?? (isCutShort ? 'build' : undefined);
  if (command === undefined) return;
  const problem = `--skip-build, but the last '${command}' in ${displayPath(run.root, output.base)} did not finish`;
  throw new PkgsetupError('not-built', problem, {
    hint: "Run 'pkgsetup build' again, or drop --skip-build.",
  });
}

/** A packager may remove built files on purpose, but a cache may also have lost them. */
async function warnOfMissing(run: Run, output: BuildOutput): Promise<void> {
  const lib = await buildFolder(run, 'lib');
  const missing = [...output.written.keys()]
    .filter((path) => path.startsWith(lib + sep) && !run.host.read(path))
    .map((path) => displayPath(run.root, path));
  if (missing.length > 0)
    run.report.warn(`${someOf(missing)}: removed since the build, so --skip-build goes on without`);
}

async function earlierBuild(run: Run): Promise<Built> {
  const output = buildOutput(run);
  await output.open();
  await refuseUnfinished(run, output);
  const { modules, packages, extModules, scripts } = run.project;
  const hasScripts = Boolean(scripts?.length) && !isHandedOver(run);
  const built = {
    lib: output.read(await buildFolder(run, 'lib')),
    scripts: hasScripts ? output.read(await buildFolder(run, 'scripts')) : new FileSet(),
  };
  const required = extModules?.filter(({ optional }) => !optional) ?? [];
  const hasLibrary = modules?.length || packages?.length || required.length || output.written.size === 0;
  const paths = required.length > 0 && !isHandedOver(run) ? built.lib.paths() : undefined;
  const isUncompiled = (spec: ExtensionSpec): boolean =>
    paths?.some((path) => path.startsWith(`${extensionPath(run.project, spec)}.`) && BINARY.test(path)) ===
    false;
  const lacksBuild = (hasLibrary && built.lib.size === 0) || (hasScripts && built.scripts.size === 0);
  const uncompiled = required.find(isUncompiled);
  if (!lacksBuild && !uncompiled) {
    await warnOfMissing(run, output);
    return built;
  }
  const lack = lacksBuild ? 'holds no build' : `lacks the extension '${uncompiled?.name}'`;
  throw new PkgsetupError('not-built', `--skip-build, but ${displayPath(run.root, output.base)} ${lack}`, {
    hint: "Run 'pkgsetup build' first, or drop --skip-build.",
  });
}

export interface PayloadOptions {
  skipBuild: boolean;
  /** Leaves the build folder alone, unless the project's own commands or hooks might look there. */
  inMemory?: boolean;
}

/** Builds the project, and gives what an install or a built distribution holds. */
export async function buildPayload(
  step: Step,
  { skipBuild, inMemory = false }: PayloadOptions,
): Promise<Payload> {
  const request = { inMemory: inMemory && !BUILD_COMMANDS.some((name) => step.commands.isCustomised(name)) };
  const built = skipBuild ? await earlierBuild(step) : await step.call<Built>('build', request);
  return step.runtime.payload(step.project, step.tree, built);
}
