import { join } from 'node:path';
import type { CommandContext, Run } from '../engine/command.js';
import type { OptionSpecs } from '../engine/options.js';
import { isOwnExecutable } from '../files/own-executable.js';
import { displayPath, nameOf } from '../files/paths.js';
import { statOf } from '../files/source-tree.js';
import type { Payload } from '../install/payload.js';
import { isWindows, refuseForeignCode } from '../installers/executable/binary-format.js';
import { checkWindowsFiles } from '../installers/windows/file-names.js';
import { PkgsetupError } from '../project/errors.js';
import { badValue, rankOf } from '../project/origin.js';
import type { Artifact } from '../project/reporter.js';
import {
  type CarriedRuntime,
  carriedRuntime,
  type Program,
  type Standalone,
  type StandaloneRequest,
} from '../runtimes/standalone.js';
import { createArtifacts } from './artifacts.js';
import { BDIST_OPTIONS } from './bdist-options.js';
import { buildOutput } from './build.js';
import { movablePayload } from './movable-payload.js';

export const EXECUTABLE_OPTIONS = {
  ...BDIST_OPTIONS,
  platName: { ...BDIST_OPTIONS.platName, description: 'the platform that the carried runtime must be for' },
  runtimeBinary: {
    type: 'path',
    valueName: 'file',
    description: "the Node or Python to carry, which may be another platform's (default: the one in use)",
  },
  runtimeDir: { type: 'path', valueName: 'dir', description: 'the folder of the Node or Python to carry' },
} as const satisfies OptionSpecs;

type Context = CommandContext<typeof EXECUTABLE_OPTIONS>;

function namedRuntime({ options, origins }: Context): StandaloneRequest['named'] {
  const { runtimeBinary, runtimeDir } = options;
  const order =
    runtimeBinary && runtimeDir ? rankOf(origins.runtimeDir) - rankOf(origins.runtimeBinary) : undefined;
  if (order === 0)
    throw badValue(origins.runtimeDir, '--runtime-binary names a runtime too', 'Keep one of them.');
  const isFolder = order === undefined ? runtimeDir !== undefined : order > 0;
  const [value, origin] = isFolder
    ? [runtimeDir, origins.runtimeDir]
    : [runtimeBinary, origins.runtimeBinary];
  if (value === undefined) return undefined;
  const stats = statOf(value);
  if (!stats) throw badValue(origin, `${value} does not exist`, 'Correct the path.');
  if (stats.isDirectory() === isFolder) return { value, origin, isFolder };
  throw badValue(
    origin,
    `${value} is a ${isFolder ? 'file' : 'folder'}`,
    `Use --runtime-${isFolder ? 'binary' : 'dir'}.`,
  );
}

async function findRuntime(context: Context): Promise<CarriedRuntime> {
  const { project, tree, host, report, runtimes, options, origins } = context;
  const runtime = await carriedRuntime({
    project,
    tree,
    host,
    report,
    runtimes,
    named: namedRuntime(context),
  });
  if (options.platName === undefined || options.platName === runtime.platform) return runtime;
  throw badValue(
    origins.platName,
    `the runtime to carry is for ${runtime.platform}, not ${options.platName}`,
    `Name one for ${options.platName} with --runtime-binary.`,
  );
}

/** Found once, when the run checks its commands. */
export function runtimeToCarry(context: Context): Promise<CarriedRuntime> {
  const found = context.shared(runtimeToCarry, () => new Map<string, Promise<CarriedRuntime>>());
  const key = JSON.stringify(context.options);
  if (!found.has(key)) found.set(key, findRuntime(context));
  return found.get(key) as Promise<CarriedRuntime>;
}

/** The launchers and the `console` scripts; in a project that has neither, the scripts. */
function programsOf({ project, tree }: Run, payload: Payload, runtime: CarriedRuntime): Program[] {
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

/** The ledger may be gone with the build folder, or out of date, so the content decides. */
function refuseForeignFile({ host, root }: Run, path: string): void {
  const present = host.read(path);
  if (!present || isOwnExecutable(present.content)) return;
  throw new PkgsetupError(
    'foreign-file',
    'the executable would overwrite a file that pkgsetup did not write',
    {
      file: displayPath(root, path),
      hint: 'Move that file, or choose another folder with --dist-dir.',
    },
  );
}

export async function makeExecutables(
  context: Context,
): Promise<{ artifacts: Artifact[]; platform: string; systemLibraries: Standalone['systemLibraries'] }> {
  const { options, report } = context;
  const runtime = await runtimeToCarry(context);
  const { platform } = runtime;
  const payload = await movablePayload(context, platform, options.skipBuild);
  const programs = programsOf(context, payload, runtime);
  const paths = programs.map(({ name }) => join(options.distDir, isWindows(platform) ? `${name}.exe` : name));
  for (const path of paths) refuseForeignFile(context, path);

  const { application, writer, systemLibraries } = await runtime.bundle(payload, programs);
  refuseForeignCode(application.files, platform);
  if (isWindows(platform)) checkWindowsFiles(application.files);
  const artifacts = await createArtifacts(
    context,
    paths.map((path) => ({ path, format: 'exe' })),
    [...application.files],
    (drafts, system) => writer.write(system, drafts),
    writer.steps.map((command) => ({ action: 'run', command })),
  );
  await buildOutput(context).claim('bdist_exe', paths);
  if (systemLibraries.start.length > 0) report.note(`  needs to start: ${systemLibraries.start.join(', ')}`);
  if (systemLibraries.modules.length > 0)
    report.note(`  needs for some modules: ${systemLibraries.modules.join(', ')}`);
  return { artifacts, platform, systemLibraries };
}
