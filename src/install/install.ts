import { dirname } from 'node:path';
import { buildPayload } from '../build/build.js';
import { buildOptions, SKIP_BUILD } from '../build/options.js';
import type { CommandDefinition, Run, Step } from '../engine/command.js';
import type { OptionSpecs } from '../engine/options.js';
import { FileSet } from '../files/file-set.js';
import { searchPath } from '../host/which.js';
import { PkgsetupError } from '../project/errors.js';
import { plural } from '../project/words.js';
import type { Installer } from '../runtime/installing.js';
import { InstallTarget, isBelow } from '../target/install-target.js';
import { titleOf } from '../target/installed.js';
import type { Layout } from '../target/layout.js';
import { checkSourcesAreSpared } from '../target/own-sources.js';
import { PARTS, type Part, type Payload } from '../target/payload.js';
import { withTargets } from '../target/recovery.js';
import type { Scheme } from '../target/scheme.js';
import { isAmong, searchPathAdvice } from '../target/search-path.js';
import { type InstallOutcome, type InstallRequest, install } from '../target/upgrade.js';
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

export interface InstallPlan extends SchemeChoice {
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
  { payload }: InstallPlan,
  target: InstallTarget,
  { paths, unchanged, folders: empty, replaced }: InstallOutcome,
): string {
  const versions = replaced.filter((version) => version !== payload.version);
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

/** Installs the given parts, with the distribution's record if `recorded`. Returns every installed path. */
export async function commitInstall(
  step: Step,
  plan: InstallPlan,
  parts: readonly Part[],
  recorded: boolean,
): Promise<string[]> {
  const { installer, payload, scheme, layout, root } = plan;
  const { force } = step.optionsOf([step.name], INSTALL_OPTIONS).values;
  const { compile, optimize } = step.optionsOf(['install_lib'], BYTECODE_OPTIONS).values;
  const levels = [...(compile ? [0] : []), ...(optimize > 0 ? [optimize] : [])];
  const request: InstallRequest = {
    name: payload.name,
    version: payload.version,
    files: new FileSet(parts.flatMap((part) => [...layout[part]])),
    bytecode:
      parts.includes('lib') && !payload.editable ? await installer.bytecode(layout.lib, levels) : undefined,
    record: recorded ? (files, derived) => installer.record(payload, scheme, files, derived) : undefined,
    force,
  };
  const target = new InstallTarget(scheme, root);
  // A script that is bound to its interpreter has forgotten its source; the staged one has not.
  checkSourcesAreSpared([...PARTS.map((part) => payload[part]), step.staged.scripts], request.files, target);
  step.report.note(`installing ${titleOf(payload)}`);
  const outcome = await withTargets(step, [target], async () => {
    const kept = recorded && !payload.editable ? installer.keptFiles?.(payload, target) : undefined;
    for (const entry of kept ?? []) if (!request.files.has(entry.path)) request.files.add(entry);
    return install(step, await openInventory(step.runtimes, installer.runtime, target), request);
  });
  step.report.note(summaryOf(plan, target, outcome));
  return outcome.paths;
}

/** Says what the user must still do. A staged install is for another machine, so it gets no advice. */
export async function adviseAfterInstall(
  run: Run,
  { installer, payload, scheme, layout, root }: InstallPlan,
): Promise<void> {
  if (root) return;
  for (const advice of await installer.advice(payload, scheme)) run.report.warn(advice);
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
