import { defineCommand } from '../src/engine/command.js';
import { PARTS } from '../src/install/payload.js';
import {
  adviseAfterInstall,
  BYTECODE_OPTIONS,
  commitInstall,
  INSTALL_OPTIONS,
  planInstall,
} from '../src/steps/install.js';
import { SCHEME_OPTIONS } from '../src/steps/scheme-options.js';

export default defineCommand({
  description: 'install the project, or the given project folders, sdists, wheels and npm tarballs',
  group: 'install',
  operands: '[PATH...]',
  options: {
    ...SCHEME_OPTIONS,
    ...BYTECODE_OPTIONS,
    ...INSTALL_OPTIONS,
    record: { type: 'path', valueName: 'file', description: 'list the installed files in this file' },
  },
  standalone: ({ operands }) => operands.length > 0,
  async run(context) {
    if (context.options.record) context.host.check([{ action: 'write', path: context.options.record }]);
    const hasPaths = context.operands.length > 0;
    const plans = hasPaths
      ? await (await import('../src/steps/install-paths.js')).planPaths(context)
      : [{ plan: await planInstall(context), isOwnProject: true }];
    const distributions = [];
    for (const { plan, isOwnProject } of plans) {
      // The part commands, and the project's hooks on them, are about this folder's project alone.
      if (isOwnProject) {
        for (const part of PARTS) if (plan.layout[part].size > 0) await context.run(`install_${part}`);
      }
      const files = await commitInstall(context, plan, isOwnProject ? [...plan.parts] : PARTS, true);
      const { payload, scheme, root } = plan;
      distributions.push({ name: payload.name, version: payload.version, scheme, root, files });
    }
    if (context.options.record) {
      const lines = distributions.flatMap(({ files }) => files.map((path) => `${path}\n`));
      await context.host.write(context.options.record, lines.join(''));
    }
    // Only now, since one distribution may be what another depends on.
    for (const { plan } of plans) await adviseAfterInstall(context, plan);
    return hasPaths ? { distributions } : distributions[0];
  },
});
