// Preloaded into the CLI: sends the process SIGNAL just before its STEP-th change under TARGET.
// Without SIGNAL, it counts the changes.
const fs = require('node:fs');

const { SIGNAL, STEP, TARGET } = process.env;
let steps = 0;

for (const name of ['openSync', 'mkdirSync', 'renameSync', 'rmSync', 'rmdirSync', 'unlinkSync']) {
  const original = fs[name];
  fs[name] = (path, ...rest) => {
    const isChange = String(path).startsWith(TARGET) && (name !== 'openSync' || rest[0] === 'w');
    if (isChange && steps++ === Number(STEP)) process.kill(process.pid, SIGNAL);
    return original(path, ...rest);
  };
}
require('node:module').syncBuiltinESMExports();
if (!SIGNAL) process.on('exit', () => console.error(`steps: ${steps}`));
