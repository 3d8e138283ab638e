import { defineCommand } from '../src/engine/command.js';
import { INSTALL_OPTIONS } from '../src/install/install.js';
import { RUNTIME_OPTION, uninstall } from '../src/install/installed.js';
import { SCHEME_OPTIONS } from '../src/install/scheme-options.js';
import { PkgsetupError } from '../src/project/errors.js';

export default defineCommand({
  description: 'remove installed packages',
  group: 'install',
  operands: 'NAME...',
  options: {
    ...SCHEME_OPTIONS,
    ...RUNTIME_OPTION,
    force: {
      type: 'boolean',
      short: 'f',
      description: 'also remove files that were changed after the install',
    },
    breakSystemPackages: {
      ...INSTALL_OPTIONS.breakSystemPackages,
      description: 'uninstall even though the Python is externally managed',
    },
  },
  standalone: () => true,
  async run(context) {
    if (context.member) {
      const { name, runtime } = await context.loadProject();
      return { packages: await uninstall(context, [name], { ...context.options, runtime }) };
    }
    if (context.operands.length === 0) {
      throw new PkgsetupError('usage', 'uninstall needs the name of a package', {
        hint: "'pkgsetup list' shows them. Put -- before a name that is also a command's.",
      });
    }
    return { packages: await uninstall(context, context.operands, context.options) };
  },
});
