import { defineCommand } from '../src/engine/command.js';
import { checkRpmOptions, RPM_OPTIONS } from '../src/steps/rpm-options.js';

export default defineCommand({
  description: 'make a source and a binary RPM',
  group: 'ship',
  options: RPM_OPTIONS,
  check: checkRpmOptions,
  async run(context) {
    const { makeRpms } = await import('../src/steps/rpm.js');
    return { artifacts: await makeRpms(context) };
  },
});
