import { defineCommand } from '../src/engine/command.js';
import {
  adviseAfterInstall,
  commitInstall,
  INSTALL_OPTIONS,
  planDistribution,
} from '../src/install/install.js';
import { SCHEME_OPTIONS } from '../src/install/scheme-options.js';
import { PARTS } from '../src/target/payload.js';

const { force, breakSystemPackages } = INSTALL_OPTIONS;

export default defineCommand({
  description: 'install the project so that edits to its sources show without reinstalling',
  group: 'install',
  options: {
    uninstall: { type: 'boolean', short: 'u', description: 'remove the development install' },
    ...SCHEME_OPTIONS,
    force,
    breakSystemPackages,
  },
  async run(context) {
    const { project, options } = context;
    if (options.uninstall) {
      const { uninstall } = await import('../src/install/installed.js');
      const request = { runtime: project.runtime, force: options.force, forDevelop: true };
      return { packages: await uninstall(context, [project.name], request) };
    }
    const { editablePayload } = await import('../src/install/develop.js');
    const installer = await context.runtime.installer();
    const plan = await planDistribution(context, installer, project, (scheme) =>
      editablePayload(context, scheme),
    );
    const files = await commitInstall(context, plan, PARTS, true);
    await adviseAfterInstall(context, plan);
    return { name: project.name, version: plan.payload.version, scheme: plan.scheme, root: plan.root, files };
  },
});
