import type { OptionSpecs } from '../../engine/options.js';
import { fileOption, LINUX_OPTIONS, relationsOption } from '../linux/options.js';

export const DEB_OPTIONS = {
  ...LINUX_OPTIONS,
  maintainer: {
    type: 'string',
    description: "who answers for the package, as 'Name <address>' (default: the project's contact)",
  },
  section: { type: 'string', valueName: 'name', description: "the archive section (default: the runtime's)" },
  depends: relationsOption("more packages that it needs, as in 'curl, git (>= 2.30)'"),
  recommends: relationsOption('packages that apt installs with it'),
  suggests: relationsOption('packages that go well with it'),
  conflicts: relationsOption('packages that cannot be installed beside it'),
  provides: relationsOption('virtual packages that it stands for'),
  replaces: relationsOption('packages whose files it may overwrite'),
  preinst: {
    ...fileOption('a script that dpkg runs before it unpacks the package'),
    aliases: ['preInstall'],
  },
  postinst: {
    ...fileOption('a script that dpkg runs after it installs the package'),
    aliases: ['postInstall'],
  },
  prerm: {
    ...fileOption('a script that dpkg runs before it removes the package'),
    aliases: ['preUninstall'],
  },
  postrm: {
    ...fileOption('a script that dpkg runs after it removes the package'),
    aliases: ['postUninstall'],
  },
} as const satisfies OptionSpecs;
