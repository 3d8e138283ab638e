import { defineCommand } from '../src/engine/command.js';
import {
  type Accepted,
  acceptedParts,
  adviseAfterInstall,
  BYTECODE_OPTIONS,
  commitTogether,
  INSTALL_OPTIONS,
  type InstallPlan,
  planInstall,
} from '../src/install/install.js';
import { SCHEME_OPTIONS } from '../src/install/scheme-options.js';
import {
  DEPENDENCY_OPTIONS,
  dependencyMode,
  type PlannedApplication,
  planDependencies,
} from '../src/install/with-dependencies.js';
import { RUNTIME_NAMES } from '../src/project/project.js';
import { PARTS } from '../src/target/payload.js';

export default defineCommand({
  description:
    'install the project, or the given project folders, sdists, wheels, npm tarballs, pypi:NAME and npm:NAME',
  group: 'install',
  operands: '[PATH...]',
  options: {
    ...SCHEME_OPTIONS,
    ...BYTECODE_OPTIONS,
    ...INSTALL_OPTIONS,
    ...DEPENDENCY_OPTIONS,
    record: { type: 'path', valueName: 'file', description: 'list the installed files in this file' },
  },
  standalone: ({ operands }) => operands.length > 0,
  async run(context) {
    if (context.options.record) context.host.check([{ action: 'write', path: context.options.record }]);
    // Options that contradict each other should not wait for the build.
    dependencyMode(context);
    const hasOperands = context.operands.length > 0;
    const applications: PlannedApplication[] = hasOperands
      ? await (await import('../src/install/operands.js')).planOperands(context)
      : [{ plan: await planInstall(context), isOwnProject: true, folder: context.project.root }];
    const beside = await planDependencies(context, applications);
    const accepted: Accepted[] = beside.map((plan) => ({ plan, parts: PARTS }));
    const installed = new Map<InstallPlan, string[]>();
    const commit = async (groups: Accepted[][]): Promise<void> => {
      const paths = await commitTogether(context, groups, true);
      for (const [index, { plan }] of groups.flat().entries()) installed.set(plan, paths[index] ?? []);
    };
    const isTogether = applications.some(({ plan }) => plan.hasDependencies);
    for (const { plan, isOwnProject } of applications) {
      // The part commands, and the project's hooks on them, are about this folder's project alone.
      const parts = isOwnProject ? await acceptedParts(context, plan) : PARTS;
      if (isTogether) accepted.push({ plan, parts });
      else await commit([[{ plan, parts }]]);
    }
    const byRuntime = RUNTIME_NAMES.map((name) =>
      accepted.filter(({ plan }) => plan.installer.runtime === name),
    );
    if (isTogether) await commit(byRuntime.filter((group) => group.length > 0));
    if (context.options.record) {
      const lines = [...installed.values()].flat().map((path) => `${path}\n`);
      await context.host.write(context.options.record, lines.join(''));
    }
    // Only now, since one distribution may be what another depends on.
    for (const { plan } of applications) await adviseAfterInstall(context, plan);
    const describe = (plan: InstallPlan): object => {
      const { payload, scheme, root } = plan;
      return { name: payload.name, version: payload.version, scheme, root, files: installed.get(plan) };
    };
    const distributions = applications.map(({ plan }) => describe(plan));
    const dependencies = beside.length > 0 ? { dependencies: beside.map(describe) } : {};
    return { ...(hasOperands ? { distributions } : distributions[0]), ...dependencies };
  },
});
