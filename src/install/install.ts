import { dirname } from 'node:path';
import { buildPayload } from '../build/build.js';
import { buildOptions, SKIP_BUILD } from '../build/options.js';
import type { CommandDefinition, Run, Step } from '../engine/command.js';
import type { OptionSpecs } from '../engine/options.js';
import { FileSet } from '../files/file-set.js';
import { searchPath } from '../host/which.js';
import { PkgsetupError } from '../project/errors.js';
import { plural } from '../project/words.js';
import type { AdviceOptions, Installer, Prebuilt } from '../runtime/installing.js';
import { InstallTarget, isBelow } from '../target/install-target.js';
import { titleOf } from '../target/installed.js';
import type { Layout } from '../target/layout.js';
import { checkSourcesAreSpared } from '../target/own-sources.js';
import { PARTS, type Part, type Payload } from '../target/payload.js';
import { withTargets } from '../target/recovery.js';
import type { Scheme } from '../target/scheme.js';
import { isAmong, searchPathAdvice } from '../target/search-path.js';
import { type InstallOutcome, type InstallRequest, prepareInstall } from '../target/upgrade.js';
import { openInventory } from './inventory.js';
import { chooseScheme, INSTALL_DIR, SCHEME_OPTIONS, type SchemeChoice } from './scheme-options.js';

export const INSTALL_OPTIONS = {
  force: {
    type: 'boolean',
    short: 'f',
    inherit: ['install'],
    description: 'replace files that are in the way',
  },
  skipBuild: { ...SKIP_BUILD, inherit: ['install'] },
  breakSystemPackages: {
    type: 'boolean',
    inherit: ['install'],
    description: 'install even though the Python is externally managed',
  },
} as const satisfies OptionSpecs;

export const BYTECODE_OPTIONS = {
  compile: {
    type: 'boolean',
    short: 'c',
    default: true,
    inherit: ['install'],
    description: 'compile Python modules to bytecode',
  },
  optimize: {
    type: 'integer',
    short: 'O',
    default: 0,
    implied: '1',
    choices: [0, 1, 2],
    inherit: ['install'],
    description: 'also compile optimised bytecode, at this level',
  },
} as const satisfies OptionSpecs;

export interface InstallPlan extends SchemeChoice, AdviceOptions, Pick<Prebuilt, 'relocate'> {
  installer: Installer;
  payload: Payload;
  layout: Layout;
}

/** Stops a real run that would change `parts` in a place that the runtime's owner has reserved. */
export async function checkPermission(
  run: Run,
  installer: Installer,
  { scheme, root, redirected }: SchemeChoice,
  hasConsent: boolean,
  parts: readonly Part[] = PARTS,
): Promise<void> {
  if (hasConsent || root || parts.every((part) => redirected.includes(part))) return;
  const objection = await installer.objection(scheme);
  const hint = 'Use a virtual environment, --prefix or --home; or add --break-system-packages.';
  if (objection) run.host.refuseRealRun(new PkgsetupError('externally-managed', objection, { hint }));
}

/** Works out where a distribution goes. `build` runs only once the target is known to be allowed. */
export async function planDistribution(
  step: Step,
  installer: Installer,
  distribution: Pick<Payload, 'name' | 'version'>,
  build: (scheme: Scheme) => Promise<Payload>,
): Promise<InstallPlan> {
  const { breakSystemPackages } = step.optionsOf([step.name], INSTALL_OPTIONS).values;
  const choice = await chooseScheme(step, step.name, installer, distribution);
  const ownPart = PARTS.find((part) => step.name === `install_${part}`);
  await checkPermission(step, installer, choice, breakSystemPackages, ownPart && [ownPart]);
  const payload = await build(choice.scheme);
  const layout = await installer.layout(payload, choice.scheme, {
    executable: buildOptions(step).executable,
  });
  return { ...choice, installer, payload, layout };
}

/** Builds the project and works out where it goes, by the scheme options of this command. */
export async function planInstall(step: Step): Promise<InstallPlan> {
  const { skipBuild } = step.optionsOf([step.name], INSTALL_OPTIONS).values;
  return planDistribution(step, await step.runtime.installer(), step.project, () =>
    buildPayload(step, { skipBuild }),
  );
}

/** Runs the command of each part that has files, with its hooks, and gives the parts that no wrapper took over. */
export async function acceptedParts(step: Step, { layout }: InstallPlan): Promise<Part[]> {
  const parts: Part[] = [];
  for (const part of PARTS)
    if (layout[part].size > 0 && (await step.call<boolean>(`install_${part}`, {}))) parts.push(part);
  return parts;
}

/** The line that sums up an install. It is as true of a dry run as of a real one. */
function summaryOf(
  plans: readonly InstallPlan[],
  target: InstallTarget,
  outcomes: readonly InstallOutcome[],
): string {
  const paths = outcomes.flatMap((outcome) => outcome.paths);
  const empty = outcomes.flatMap((outcome) => outcome.folders);
  const unchanged = outcomes.reduce((sum, outcome) => sum + outcome.unchanged, 0);
  const versions = plans.flatMap(({ payload }, index) =>
    (outcomes[index]?.replaced ?? [])
      .filter((version) => version !== payload.version)
      .map((version) => (plans.length > 1 ? `${payload.name} ${version}` : version)),
  );
  const folders = [...target.folders, ...target.linkFolders];
  const folderOf = (path: string): string => folders.find((folder) => isBelow(folder, path)) ?? dirname(path);
  const used = new Set(paths.map((path) => folderOf(target.locate(path))));
  return [
    `  ${plural(paths.length, 'file')}${used.size > 0 ? ` under ${[...used].join(' and ')}` : ''}`,
    ...(unchanged > 0 ? [`${unchanged} of them unchanged`] : []),
    ...(empty.length > 0 ? [plural(empty.length, 'data folder')] : []),
    ...(versions.length > 0 ? [`in place of ${versions.join(' and ')}`] : []),
  ].join(', ');
}

/** The parts of a distribution that an install takes. */
export interface Accepted {
  plan: InstallPlan;
  parts: readonly Part[];
}

async function requestFor(step: Step, { plan, parts }: Accepted, recorded: boolean): Promise<InstallRequest> {
  const { installer, payload, scheme, layout, root } = plan;
  const { force } = step.optionsOf([step.name], INSTALL_OPTIONS).values;
  const { compile, optimize } = step.optionsOf(['install_lib'], BYTECODE_OPTIONS).values;
  const levels = [...(compile ? [0] : []), ...(optimize > 0 ? [optimize] : [])];
  const files = new FileSet(parts.flatMap((part) => [...layout[part]]));
  // A script that is bound to its interpreter has forgotten its source; the staged one has not.
  const sources = [...PARTS.map((part) => payload[part]), step.staged.scripts];
  checkSourcesAreSpared(sources, files, new InstallTarget(scheme, root));
  return {
    name: payload.name,
    version: payload.version,
    files,
    bytecode:
      parts.includes('lib') && !payload.editable ? await installer.bytecode(layout.lib, levels) : undefined,
    record: recorded ? (files, derived) => installer.record(payload, scheme, files, derived) : undefined,
    force,
  };
}

/** Checks one transaction, whose distributions are of one runtime. The caller holds the target. */
async function prepare(
  step: Step,
  group: readonly Accepted[],
  recorded: boolean,
): Promise<() => Promise<string[][]>> {
  const plans = group.map(({ plan }) => plan);
  const { installer, scheme, root } = plans.at(-1) as InstallPlan;
  const target = new InstallTarget(scheme, root);
  if (plans.some(({ hasDependencies }) => hasDependencies)) {
    const support = await (await step.runtimes.get(installer.runtime)).dependencies();
    await support.checkNeighbours?.({ target, planned: plans.map(({ payload }) => payload) });
  }
  const requests: InstallRequest[] = [];
  for (const accepted of group) {
    const { payload, hasDependencies } = accepted.plan;
    const request = await requestFor(step, accepted, recorded);
    const keeps = recorded && !payload.editable && !hasDependencies;
    for (const entry of (keeps && installer.keptFiles?.(payload, target)) || [])
      if (!request.files.has(entry.path)) request.files.add(entry);
    requests.push(request);
  }
  const apply = prepareInstall(step, await openInventory(step.runtimes, installer.runtime, target), requests);
  return async () => {
    step.report.note(`installing ${plans.map(({ payload }) => titleOf(payload)).join(', ')}`);
    const outcomes = await apply();
    step.report.note(summaryOf(plans, target, outcomes));
    return outcomes.map(({ paths }) => paths);
  };
}

/** Installs each group in one transaction, once all are checked. Returns the installed paths of each distribution. */
export function commitTogether(
  step: Step,
  groups: readonly (readonly Accepted[])[],
  recorded: boolean,
): Promise<string[][]> {
  const targets = groups.flat().map(({ plan }) => new InstallTarget(plan.scheme, plan.root));
  return withTargets(step, targets, async () => {
    for (const group of groups.slice(1)) await prepare(step, group, recorded);
    const paths: string[][] = [];
    // Each is planned anew, since the one before it may have made folders that it needs too.
    for (const group of groups) paths.push(...(await (await prepare(step, group, recorded))()));
    return paths;
  });
}

/** Installs the given parts, with the distribution's record if `recorded`. Returns every installed path. */
export async function commitInstall(
  step: Step,
  plan: InstallPlan,
  parts: readonly Part[],
  recorded: boolean,
): Promise<string[]> {
  return (await commitTogether(step, [[{ plan, parts }]], recorded)).flat();
}

/** Says what the user must still do. A staged install is for another machine, so it gets no advice. */
export async function adviseAfterInstall(run: Run, plan: InstallPlan): Promise<void> {
  const { installer, payload, scheme, layout, root } = plan;
  if (root) return;
  for (const advice of await installer.advice(payload, scheme, plan)) run.report.warn(advice);
  if (layout.scripts.size > 0 && !isAmong(scheme.scripts, searchPath(run.host.env))) {
    run.report.warn(searchPathAdvice(scheme.scripts, 'PATH', scheme.platform));
  }
}

/** The command for one part. As a step of `install` it only accepts the part, so that all parts go in together. */
export function partCommand(part: Part, description: string, options: OptionSpecs = {}): CommandDefinition {
  return {
    description,
    group: 'install',
    options: { installDir: INSTALL_DIR, ...SCHEME_OPTIONS, ...options, ...INSTALL_OPTIONS },
    async run(context) {
      if (context.parent === 'install') return undefined;
      return { files: await commitInstall(context, await planInstall(context), [part], false) };
    },
    output: (_, hasRun) => hasRun,
  };
}
