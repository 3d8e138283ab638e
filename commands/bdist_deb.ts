import { defineCommand } from '../src/engine/command.js';
import { DEB_OPTIONS } from '../src/steps/deb-options.js';

export default defineCommand({
  description: 'make a Debian package',
  group: 'ship',
  options: DEB_OPTIONS,
  async run(context) {
    const { makeDeb } = await import('../src/steps/deb.js');
    return { artifacts: await makeDeb(context) };
  },
});
