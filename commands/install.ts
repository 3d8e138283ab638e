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
  description: 'install the project',
  group: 'install',
  options: {
    ...SCHEME_OPTIONS,
    ...BYTECODE_OPTIONS,
    ...INSTALL_OPTIONS,
    record: { type: 'path', valueName: 'file', description: 'list the installed files in this file' },
  },
  async run(context) {
    const plan = await planInstall(context);
    for (const part of PARTS) if (plan.layout[part].size > 0) await context.run(`install_${part}`);
    const files = await commitInstall(context, plan, [...plan.parts], true);
    if (context.options.record)
      await context.host.write(context.options.record, files.map((path) => `${path}\n`).join(''));
    await adviseAfterInstall(context, plan);
    return {
      name: plan.payload.name,
      version: plan.payload.version,
      scheme: plan.scheme,
      root: plan.root,
      files,
    };
  },
});
