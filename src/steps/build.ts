import { sep } from 'node:path';
import type { CommandContext, Run } from '../engine/command.js';
import { FileSet } from '../files/file-set.js';
import { displayPath } from '../files/paths.js';
import type { Payload } from '../install/payload.js';
import { PkgsetupError } from '../project/errors.js';
import { plural } from '../project/words.js';
import type { Built } from '../runtimes/runtime.js';
import { BUILD_COMMANDS, buildFolder, buildOptions } from './build-options.js';
import { type BuildOutput, buildOutputAt } from './build-output.js';

type Step = Pick<CommandContext, keyof Run | 'name' | 'run'>;

interface BuildState {
  /** Set while a format that streams from the sources runs the build commands. */
  inMemory: boolean;
  /** The scripts as bound to the interpreter, and the staged entries that they were made from. */
  bound?: { from: unknown[]; scripts: FileSet };
}

function stateOf(run: Run): BuildState {
  return run.shared(stateOf, () => ({ inMemory: false }));
}

export function buildOutput(run: Run): BuildOutput {
  return buildOutputAt(run, buildOptions(run).buildBase);
}

async function boundScripts(run: Run): Promise<FileSet> {
  const state = stateOf(run);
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

/** Writes what is staged into the build folder, where it differs. */
export async function writeBuild(step: Step): Promise<void> {
  if (stateOf(step).inMemory) return;
  const { force } = buildOptions(step, [step.name]);
  const { lib, scripts } = step.staged;
  if (lib.size > 0) await buildOutput(step).write(step.name, await buildFolder(step, 'lib'), lib, force);
  if (scripts.size > 0)
    await buildOutput(step).write(
      step.name,
      await buildFolder(step, 'scripts'),
      await boundScripts(step),
      force,
    );
}

/** Also removes what an earlier run of this command wrote and this one did not. `build` answers for every command. */
export async function settleBuild(step: Step): Promise<void> {
  await writeBuild(step);
  if (stateOf(step).inMemory) return;
  const output = buildOutput(step);
  const isMine = (command: string): boolean => step.name === 'build' || command === step.name;
  const leftovers = [...output.written].filter(
    ([path, command]) => isMine(command) && !output.isCurrent(path),
  );
  if (leftovers.length === 0) return;
  const hasScripts = leftovers.some(([, command]) => command !== 'build_py' && command !== 'build_ext');
  for (const kind of hasScripts ? (['lib', 'scripts'] as const) : (['lib'] as const)) {
    const folder = await buildFolder(step, kind);
    const count = await output.remove(
      (path, command) => isMine(command) && path.startsWith(folder + sep) && !output.isCurrent(path),
    );
    if (count > 0)
      step.report.note(`  ${displayPath(step.root, folder)}: ${plural(count, 'stale file')} removed`);
  }
}

async function earlierBuild(run: Run): Promise<Built> {
  const output = buildOutput(run);
  const { modules, packages, scripts } = run.project;
  const folder = await buildFolder(run, 'lib');
  const built = {
    lib: output.read(folder),
    scripts: scripts?.length ? output.read(await buildFolder(run, 'scripts')) : new FileSet(),
  };
  const lacksLibrary =
    built.lib.size === 0 && (modules?.length || packages?.length || output.written.size === 0);
  if (lacksLibrary || (scripts?.length && built.scripts.size === 0)) {
    throw new PkgsetupError(
      'not-built',
      `--skip-build, but ${displayPath(run.root, output.base)} holds no build`,
      {
        hint: "Run 'pkgsetup build' first, or drop --skip-build.",
      },
    );
  }
  return built;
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
  if (skipBuild) return step.runtime.payload(step.project, step.tree, await earlierBuild(step));
  const state = stateOf(step);
  state.inMemory = inMemory && !BUILD_COMMANDS.some((name) => step.commands.isCustomised(name));
  try {
    await step.run('build');
  } finally {
    state.inMemory = false;
  }
  return step.runtime.payload(step.project, step.tree, step.staged);
}
