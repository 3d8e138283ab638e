import { defineCommand } from '../src/engine/command.js';
import { requireMakensis } from '../src/installers/windows/nsis.js';
import { makeWindowsInstaller, WININST_OPTIONS } from '../src/steps/windows-installer.js';

export default defineCommand({
  description: 'make a Windows installer',
  group: 'ship',
  options: WININST_OPTIONS,
  check({ host }) {
    requireMakensis(host);
  },
  run: makeWindowsInstaller,
});
