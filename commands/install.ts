import { defineCommand } from '../src/engine/command.js';
import {
  acceptedParts,
  adviseAfterInstall,
  BYTECODE_OPTIONS,
  commitInstall,
  INSTALL_OPTIONS,
  planInstall,
} from '../src/install/install.js';
import { SCHEME_OPTIONS } from '../src/install/scheme-options.js';
import { PARTS } from '../src/target/payload.js';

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
      ? await (await import('../src/install/operands.js')).planPaths(context)
      : [{ plan: await planInstall(context), isOwnProject: true }];
    const distributions = [];
    for (const { plan, isOwnProject } of plans) {
      // The part commands, and the project's hooks on them, are about this folder's project alone.
      const parts = isOwnProject ? await acceptedParts(context, plan) : PARTS;
      const files = await commitInstall(context, plan, parts, true);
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
