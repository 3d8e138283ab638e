import { buildOptions } from '../build/options.js';
import type { Step, StepWith } from '../engine/command.js';
import type { OptionSpecs } from '../engine/options.js';
import { statOf } from '../files/source-tree.js';
import { PkgsetupError } from '../project/errors.js';
import { badValue, rankOf } from '../project/origin.js';
import type { Application } from '../runtime/dependencies.js';
import { InstallTarget } from '../target/install-target.js';
import { titleOf } from '../target/installed.js';
import type { Payload } from '../target/payload.js';
import { withTargets } from '../target/recovery.js';
import { siblingBuilder } from './dependencies.js';
import type { InstallPlan } from './install.js';
import { chooseScheme } from './scheme-options.js';

export const DEPENDENCY_OPTIONS = {
  withDeps: { type: 'boolean', description: 'also fetch the dependencies that are missing' },
  deps: {
    type: 'boolean',
    default: true,
    description: "install a Node project's dependencies, or those of pypi:NAME and npm:NAME",
  },
  lock: {
    type: 'path',
    valueName: 'file',
    description: 'fetch the dependencies that this lock file lists',
  },
  extras: { type: 'list', valueName: 'names', description: "also count these extras' dependencies" },
} as const satisfies OptionSpecs;

type Context = StepWith<typeof DEPENDENCY_OPTIONS>;
export type DependencyMode = 'none' | 'at hand' | 'fetch';

/** One operand, or the project. */
export interface PlannedApplication extends Omit<Application, 'payload'> {
  plan: InstallPlan;
  /** Whether it is the folder that the command runs in. */
  isOwnProject: boolean;
  /** It was named in a registry, which allows downloads. */
  isDownloaded?: boolean;
}

/** Of --no-deps and an option that contradicts it, the one from the stronger source holds. */
export function dependencyMode({ options, origins }: Context): DependencyMode {
  const given = (['withDeps', 'lock', 'extras'] as const).filter((key) => [options[key] || []].flat().length);
  const rivals = options.deps ? given : given.filter((key) => rankOf(origins[key]) >= rankOf(origins.deps));
  const tied = rivals.find((key) => !options.deps && rankOf(origins[key]) === rankOf(origins.deps));
  if (tied) throw badValue(origins[tied], '--no-deps contradicts it', 'Keep one of them.');
  if (!options.deps && rivals.length === 0) return 'none';
  if (options.lock && !statOf(options.lock)?.isFile())
    throw badValue(origins.lock, `${options.lock} is not a file`, 'Correct the path.');
  return options.withDeps || options.lock ? 'fetch' : 'at hand';
}

/** --lock and --extras describe one application. */
export function checkOperands(context: Context, isByName: boolean): void {
  const { options, origins, operands } = context;
  if (dependencyMode(context) === 'none') return;
  if (options.lock && isByName)
    throw badValue(origins.lock, 'it suits a project or a file, not a name', 'Pin the version in the name.');
  const key = options.lock ? 'lock' : options.extras.length > 0 ? 'extras' : undefined;
  if (key && operands.length > 1)
    throw badValue(origins[key], 'it suits one application, not several', 'Install them one at a time.');
}

async function replanned(step: Step, plan: InstallPlan, payload: Payload): Promise<InstallPlan> {
  const { installer } = plan;
  const choice = await chooseScheme(step, step.name, installer, payload);
  const options = { executable: buildOptions(step).executable, findsLibrary: plan.hasDependencies };
  const layout = await installer.layout(payload, choice.scheme, options);
  return { ...plan, ...choice, payload, layout };
}

/** Two runtimes share the scripts' folder, and each has a transaction of its own. */
function refuseSharedCommands(plans: readonly InstallPlan[]): void {
  const owners = new Map<string, InstallPlan>();
  for (const plan of plans) {
    for (const path of plan.layout.scripts.paths()) {
      const other = owners.get(path);
      owners.set(path, plan);
      if (!other || other.installer.runtime === plan.installer.runtime) continue;
      const both = `${titleOf(other.payload)} and ${titleOf(plan.payload)}`;
      throw new PkgsetupError('conflict', `${both} both have this command`, {
        file: path,
        hint: 'Install them in two places.',
      });
    }
  }
}

/** Gives each application's plan its dependencies, and returns the plans of those that go beside them. */
export async function planDependencies(
  context: Context,
  applications: readonly PlannedApplication[],
): Promise<InstallPlan[]> {
  const mode = dependencyMode(context);
  const beside = new Map<string, InstallPlan>();
  const all = (): InstallPlan[] => [...beside.values(), ...applications.map(({ plan }) => plan)];
  for (const application of mode === 'none' ? [] : applications) {
    const { plan, folder, isUnpacked, isComplete, isDownloaded } = application;
    const { runtime } = plan.installer;
    const fetch = mode === 'fetch' || isDownloaded === true;
    const extras = [...context.options.extras, ...(application.extras ?? [])];
    const target = new InstallTarget(plan.scheme, plan.root);
    // What an interrupted run has left must not count as installed.
    if (fetch) await withTargets(context, [target], async () => {});
    const planned = all().flatMap((each) => (each.installer.runtime === runtime ? [each.payload] : []));
    const support = await (await context.runtimes.get(runtime)).dependencies();
    const request = {
      payload: plan.payload,
      folder,
      isUnpacked,
      isComplete,
      extras,
      fetch,
      lock: context.options.lock,
    };
    const result = await support.forInstall(
      { ...request, buildSibling: siblingBuilder(context) },
      { target, planned },
    );
    application.plan = { ...plan, extras, hasDependencies: fetch };
    if (fetch || result.payload !== plan.payload) {
      const next = await replanned(context, application.plan, result.payload);
      application.plan = { ...next, layout: plan.relocate?.(next.layout, next.scheme) ?? next.layout };
    }
    const { key } = await (await context.runtimes.get(runtime)).records();
    for (const payload of result.beside) {
      const like = { ...plan, relocate: undefined, hasDependencies: true };
      beside.set(`${runtime} ${key(payload.name)}`, await replanned(context, like, payload));
    }
  }
  refuseSharedCommands(all());
  return [...beside.values()];
}
