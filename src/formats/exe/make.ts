import { join } from 'node:path';
import { buildOutput } from '../../build/build.js';
import type { CommandContext, Run } from '../../engine/command.js';
import type { Shares } from '../../engine/runtimes.js';
import { isOwnExecutable } from '../../files/own-executable.js';
import { nameOf } from '../../files/paths.js';
import { PkgsetupError } from '../../project/errors.js';
import { badValue } from '../../project/origin.js';
import type { Artifact } from '../../project/reporter.js';
import type { Payload } from '../../target/payload.js';
import { createArtifacts, refuseOverwriting } from '../artifacts.js';
import { isWindows, refuseOtherPlatforms } from '../bundle/binary-format.js';
import { movablePayload } from '../bundle/movable-payload.js';
import { dependencyChoice, namedRuntime } from '../bundle/options.js';
import { checkWindowsFiles } from '../bundle/windows-file-names.js';
import type { EXECUTABLE_OPTIONS } from './options.js';
import type { BundledRuntime, Program, Standalone, StandaloneRequest } from './share.js';

type Context = CommandContext<typeof EXECUTABLE_OPTIONS>;

const SHARES: Shares<{ findRuntime(request: StandaloneRequest): Promise<BundledRuntime> }> = {
  python: () => import('./python.js'),
  node: () => import('./node.js'),
};

async function findRuntime(context: Context): Promise<BundledRuntime> {
  const { project, tree, host, report, runtimes, options, origins } = context;
  const runtime = await (await SHARES[project.runtime]()).findRuntime({
    project,
    tree,
    host,
    report,
    runtimes,
    named: namedRuntime(context),
    run: context,
    choice: dependencyChoice(context),
  });
  if (options.platName === undefined || options.platName === runtime.platform) return runtime;
  throw badValue(
    origins.platName,
    `the runtime to bundle is for ${runtime.platform}, not ${options.platName}`,
    `Name one for ${options.platName} with --runtime-binary.`,
  );
}

/** Found once, when the run checks its commands. */
export function runtimeToBundle(context: Context): Promise<BundledRuntime> {
  const found = context.shared(runtimeToBundle, () => new Map<string, Promise<BundledRuntime>>());
  const key = JSON.stringify(context.options);
  if (!found.has(key)) found.set(key, findRuntime(context));
  return found.get(key) as Promise<BundledRuntime>;
}

/** The launchers and the `console` scripts; in a project that has neither, the scripts. */
function programsOf({ project, tree }: Run, payload: Payload, runtime: BundledRuntime): Program[] {
  const named = (path: string, kind: 'console' | 'script'): Program => ({
    kind,
    path,
    name: nameOf(path).replace(/(?<=.)\.(pyw?|[cm]?[jt]s)$/, ''),
  });
  const listed = [...new Set(tree.listed(project.console ?? [], project.origins.console))];
  const stated = listed.map((path) => named(path, 'console'));
  for (const launcher of payload.launchers) {
    if (!stated.some(({ name }) => name === launcher.name))
      stated.push({ kind: 'launcher', name: launcher.name, launcher });
  }
  const programs =
    stated.length > 0
      ? stated
      : payload.scripts
          .filter(runtime.runs)
          .paths()
          .map((path) => named(path, 'script'));
  const twice = programs.find(
    ({ name }, index) => programs.findIndex((other) => other.name === name) < index,
  );
  if (twice) {
    const origin = project.origins[twice.kind === 'script' ? 'scripts' : 'console'];
    throw badValue(
      origin,
      `two scripts would both become the executable '${twice.name}'`,
      'Rename one of them.',
    );
  }
  if (programs.length > 0) return programs;
  throw new PkgsetupError('config', 'the project has no command to make an executable of', {
    hint: "Name one in 'bin' or in the console_scripts of 'entryPoints', or list a script under 'console'.",
  });
}

export async function makeExecutables(
  context: Context,
): Promise<{ artifacts: Artifact[]; platform: string; systemLibraries: Standalone['systemLibraries'] }> {
  const { options, report } = context;
  const runtime = await runtimeToBundle(context);
  const { platform } = runtime;
  const payload = await movablePayload(context, platform, options.skipBuild);
  const programs = programsOf(context, payload, runtime);
  const paths = programs.map(({ name }) => join(options.distDir, isWindows(platform) ? `${name}.exe` : name));
  const outputs = paths.map((path) => ({ path, format: 'exe', isOwn: isOwnExecutable, noun: 'executable' }));
  refuseOverwriting(context, outputs);

  const { application, writer, systemLibraries } = await runtime.bundle(payload, programs);
  refuseOtherPlatforms(application.files, platform);
  if (isWindows(platform)) checkWindowsFiles(application.files);
  const artifacts = await createArtifacts(
    context,
    outputs,
    [...application.files],
    (drafts, system) => writer.write(system, drafts),
    writer.steps.map((command) => ({ action: 'run', command })),
  );
  await buildOutput(context).claim('bdist_exe', paths, true);
  if (systemLibraries.start.length > 0) report.note(`  needs to start: ${systemLibraries.start.join(', ')}`);
  if (systemLibraries.modules.length > 0)
    report.note(`  needs for some modules: ${systemLibraries.modules.join(', ')}`);
  return { artifacts, platform, systemLibraries };
}
