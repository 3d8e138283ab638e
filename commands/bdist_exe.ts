import { defineCommand } from '../src/engine/command.js';
import { EXECUTABLE_OPTIONS, makeExecutables, runtimeToCarry } from '../src/steps/executables.js';

export default defineCommand({
  description: 'make an executable of each command, for a machine without the runtime',
  group: 'ship',
  options: EXECUTABLE_OPTIONS,
  async check(context) {
    await runtimeToCarry(context);
  },
  run: makeExecutables,
});
