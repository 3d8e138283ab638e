import type { LinuxRules } from '../linux/rules.js';
import { INTERPRETERS } from '../linux/system-dependencies.js';

export const RPM_RULES: LinuxRules = {
  name: 'rpm',
  release: /^(?!.*\.\.)[\w.+~]+$/,
  unfitName: /[^\P{Cc}\x80-\x9f]/u,
  architectureName: ({ rpm }) => rpm,
  // Every distribution resolves a program's path.
  interpreterPackage: (program) =>
    [...INTERPRETERS, 'bash'].includes(program) ? `/usr/bin/${program}` : undefined,
  libraryRelations: ({ soname, versions, is64Bit }) =>
    ['', ...versions].map((version) => ({
      name: soname + (is64Bit ? `(${version})(64bit)` : version && `(${version})`),
    })),
};
