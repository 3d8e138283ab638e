import type { CommandContext, CommandDefinition, Run } from '../engine/command.js';
import type { OptionSpecs } from '../engine/options.js';
import { FileSet } from '../files/file-set.js';
import { searchPath } from '../host/which.js';
import type { Layout } from '../install/layout.js';
import type { Part, Payload } from '../install/payload.js';
import { isAmong, searchPathAdvice } from '../install/search-path.js';
import { applyInstall, diskPath } from '../install/transaction.js';
import { PkgsetupError } from '../project/errors.js';
import { plural } from '../project/words.js';
import type { Installer } from '../runtimes/installer.js';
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

/** Works out where a distribution goes. `build` runs only once the target is known to be allowed. */
export async function planDistribution(
  step: Step,
  installer: Installer,
  distribution: Pick<Payload, 'name' | 'version'>,
  build: () => Promise<Payload>,
): Promise<InstallPlan> {
  const { breakSystemPackages } = step.optionsOf([step.name], INSTALL_OPTIONS).values;
  const target = await resolveTarget(step, step.name, installer, distribution);
  const objection = breakSystemPackages || target.root ? undefined : await installer.objection(target.scheme);
  if (objection) {
    const hint = 'Use a virtual environment, --prefix or --home; or add --break-system-packages.';
    step.host.refuseRealRun(new PkgsetupError('externally-managed', objection, { hint }));
  }
  const payload = await build();
  const layout = await installer.layout(payload, target.scheme, {
    executable: buildOptions(step).executable,
  });
  return { ...target, installer, payload, layout, parts: new Set() };
}

/** Builds the project and works out where it goes, once for the run. */
export function planInstall(step: Step): Promise<InstallPlan> {
  return step.shared(planInstall, async () => {
    const { skipBuild } = step.optionsOf([step.name], INSTALL_OPTIONS).values;
    const installer = await step.runtime.installer();
    return planDistribution(step, installer, step.project, () => buildPayload(step, { skipBuild }));
  });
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
  const files = new FileSet(parts.flatMap((part) => [...layout[part]]));
  const levels = [...(compile ? [0] : []), ...(optimize > 0 ? [optimize] : [])];
  const bytecode = parts.includes('lib') ? await installer.bytecode(layout.lib, levels) : undefined;
  if (recorded) files.addAll(installer.record(payload, scheme, files, bytecode?.paths));
  await applyInstall(step.host, { files, root, force });
  if (bytecode)
    await step.host.run(bytecode.command, { input: bytecode.input((path) => diskPath(path, root)) });
  step.report.note(
    `  ${payload.name} ${payload.version}: ${plural(files.size, 'file')} under ${diskPath(scheme.base, root)}`,
  );
  return [...files.paths(), ...(bytecode?.paths ?? [])];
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
      const plan = await planInstall(context);
      plan.parts.add(part);
      if (context.parent !== 'install') return { files: await commitInstall(context, plan, [part], false) };
      return undefined;
    },
  };
}
