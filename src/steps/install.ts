import { dirname } from 'node:path';
import type { CommandContext, CommandDefinition, Run } from '../engine/command.js';
import type { OptionSpecs } from '../engine/options.js';
import { FileSet } from '../files/file-set.js';
import { searchPath } from '../host/which.js';
import { type InstallOutcome, type InstallRequest, install } from '../install/install.js';
import { titleOf } from '../install/installed.js';
import type { Layout } from '../install/layout.js';
import { checkSourcesAreSpared } from '../install/own-sources.js';
import { PARTS, type Part, type Payload } from '../install/payload.js';
import { withSites } from '../install/recovery.js';
import type { Scheme } from '../install/scheme.js';
import { isAmong, searchPathAdvice } from '../install/search-path.js';
import { isBelow, Site } from '../install/site.js';
import { PkgsetupError } from '../project/errors.js';
import { plural } from '../project/words.js';
import type { Installer } from '../runtimes/installer.js';
import { openInventory } from '../runtimes/records.js';
import { buildPayload } from './build.js';
import { buildOptions, SKIP_BUILD } from './build-options.js';
import { INSTALL_DIR, resolveTarget, SCHEME_OPTIONS, type Target } from './scheme-options.js';

type Step = Pick<CommandContext, keyof Run | 'name' | 'run'>;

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

export interface InstallPlan extends Target {
  installer: Installer;
  payload: Payload;
  layout: Layout;
  /** The parts that their commands have taken on. */
  parts: Set<Part>;
}

/** Stops a real run that would change `parts` in a place that the runtime's owner has reserved. */
export async function checkPermission(
  run: Run,
  installer: Installer,
  { scheme, root, redirected }: Target,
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
  const target = await resolveTarget(step, step.name, installer, distribution);
  const ownPart = PARTS.find((part) => step.name === `install_${part}`);
  await checkPermission(step, installer, target, breakSystemPackages, ownPart && [ownPart]);
  const payload = await build(target.scheme);
  const layout = await installer.layout(payload, target.scheme, {
    executable: buildOptions(step).executable,
  });
  return { ...target, installer, payload, layout, parts: new Set() };
}

function partsTakenOn(run: Run): Set<Part> {
  return run.shared(partsTakenOn, () => new Set());
}

/** Builds the project and works out where it goes, once for each command: each has its own scheme options. */
export function planInstall(step: Step): Promise<InstallPlan> {
  const plans = step.shared(planInstall, () => new Map<string, Promise<InstallPlan>>());
  const plan = async (): Promise<InstallPlan> => {
    const { skipBuild } = step.optionsOf([step.name], INSTALL_OPTIONS).values;
    const installer = await step.runtime.installer();
    const planned = await planDistribution(step, installer, step.project, () =>
      buildPayload(step, { skipBuild }),
    );
    return { ...planned, parts: partsTakenOn(step) };
  };
  if (!plans.has(step.name)) plans.set(step.name, plan());
  return plans.get(step.name) as Promise<InstallPlan>;
}

/** The line that sums up an install. It is as true of a dry run as of a real one. */
function summaryOf(
  { payload }: InstallPlan,
  site: Site,
  { paths, unchanged, replaced }: InstallOutcome,
): string {
  const versions = replaced.filter((version) => version !== payload.version);
  const folders = [...site.folders, ...site.linkFolders];
  const folderOf = (path: string): string => folders.find((folder) => isBelow(folder, path)) ?? dirname(path);
  const used = new Set(paths.map((path) => folderOf(site.locate(path))));
  return [
    `  ${plural(paths.length, 'file')}${used.size > 0 ? ` under ${[...used].join(' and ')}` : ''}`,
    ...(unchanged > 0 ? [`${unchanged} of them unchanged`] : []),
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
  const site = new Site(scheme, root);
  // A script that is bound to its interpreter has forgotten its source; the staged one has not.
  checkSourcesAreSpared([...PARTS.map((part) => payload[part]), step.staged.scripts], request.files, site);
  step.report.note(`installing ${titleOf(payload)}`);
  const outcome = await withSites(step, [site], async () => {
    const carried = recorded && !payload.editable ? installer.carriedOver?.(payload, site) : undefined;
    for (const entry of carried ?? []) if (!request.files.has(entry.path)) request.files.add(entry);
    return install(step, await openInventory(step.host, installer.runtime, site), request);
  });
  step.report.note(summaryOf(plan, site, outcome));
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

/** The command for one part. As a step of `install` it only takes the part on, so that all parts go in together. */
export function partCommand(part: Part, description: string, options: OptionSpecs = {}): CommandDefinition {
  return {
    description,
    group: 'install',
    options: { installDir: INSTALL_DIR, ...SCHEME_OPTIONS, ...options, ...INSTALL_OPTIONS },
    async run(context) {
      partsTakenOn(context).add(part);
      if (context.parent === 'install') return undefined;
      return { files: await commitInstall(context, await planInstall(context), [part], false) };
    },
  };
}
