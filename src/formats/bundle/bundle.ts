import { buildOptions } from '../../build/options.js';
import type { Run } from '../../engine/command.js';
import type { FileSet } from '../../files/file-set.js';
import { projectDependencies } from '../../install/dependencies.js';
import { PkgsetupError } from '../../project/errors.js';
import { badValue } from '../../project/origin.js';
import type { Dependency } from '../../runtime/dependencies.js';
import { placeData, relativePath, schemePath } from '../../target/layout.js';
import type { Payload } from '../../target/payload.js';
import type { Scheme } from '../../target/scheme.js';
import type { BundleChoice, DependencyChoice } from './options.js';

export interface BundleRequest {
  run: Run;
  choice: BundleChoice;
  /** As distutils names it, if the user has named one. */
  platform?: string;
}

/** An application with its dependencies, in a private folder that may lie anywhere. */
export interface Bundle {
  /** The folder's name. */
  name: string;
  files: FileSet;
  /** The bundled runtime's program among the files, its platform, and the folder of the project's scripts. */
  runtime?: { program: string; platform: string; scripts: string };
  /** The files of the scripts folder. `folder` leads from there to the private one. */
  commands(folder: string): FileSet;
}

/** Where the project's scripts lie in the private folder. */
export const SCRIPTS = 'scripts';

/** Says how to go on if a dependency is not at hand. */
export async function orSuggestBundle<Result>(gather: () => Promise<Result>): Promise<Result> {
  try {
    return await gather();
  } catch (error) {
    const isCurable =
      error instanceof PkgsetupError && /^(missing-dependency|dependency|foreign-code)$/.test(error.code);
    if (!isCurable || error.file) throw error;
    const hint = `${error.hint ?? ''}\nOr add --bundle, which fetches what is missing.`;
    throw new PkgsetupError(error.code, error.message, { hint, data: error.data });
  }
}

/** Without a choice, those at hand. */
export function chosenDependencies(
  run: Run,
  payload: Payload,
  platform: string | undefined,
  choice?: DependencyChoice,
): Promise<Dependency[]> {
  const { fetch, lock, extras } = choice ?? {};
  const collect = (): Promise<Dependency[]> =>
    projectDependencies(run, { payload, platform, fetch, lock, extras });
  return fetch ? collect() : orSuggestBundle(collect);
}

export function hasCommands({ launchers, scripts }: Payload): boolean {
  return launchers.length > 0 || scripts.size > 0;
}

/** For a package that leaves the dependencies out. */
export function noteBundle({ report }: Run, payload: Payload): void {
  if (hasCommands(payload) && payload.requirements.some((text) => !/\bextra\s*==/.test(text)))
    report.note('  the dependencies are not inside; --bundle puts them there');
}

export function requireCommands({ choice }: BundleRequest, payload: Payload): void {
  if (hasCommands(payload)) return;
  const problem = 'the project has no command, so nothing could use a private folder';
  throw badValue(choice.origin, problem, 'Leave the option out for a library.');
}

/** `found` is the platform of the runtime to bundle. */
export function checkRuntime({ run, choice, platform }: BundleRequest, found: string): void {
  const { executable } = buildOptions(run);
  if (executable) run.report.warn(`the commands start the bundled runtime, not ${executable}`);
  // A name for macOS may hold a version.
  if (platform === undefined || platform.replace(/^macosx-[\d.]+-/, 'macosx-') === found) return;
  const hint = `Name one for ${platform} with --runtime-binary.`;
  throw badValue(choice.origin, `the runtime to bundle is for ${found}, not ${platform}`, hint);
}

/** By installed path. The private folder is `parent`/NAME; data and headers also go where the scheme says. */
export function bundleLayout(bundle: Bundle, payload: Payload, scheme: Scheme, parent: string): FileSet {
  const folder = schemePath(scheme, parent, bundle.name);
  const scripts = schemePath(scheme, scheme.scripts);
  return bundle.files
    .under(folder)
    .addAll(bundle.commands(relativePath(scripts, folder)).under(scripts))
    .addAll(placeData(payload.data, scheme))
    .addAll(payload.headers.under(schemePath(scheme, scheme.headers)));
}
