import { expect } from 'vitest';
import { judged } from './support/judges.js';
import { sandbox } from './support/sandbox.js';

const COMMANDS = [
  'build_py',
  'build --force',
  'clean --all build install --skip-build --home ../h',
  'sdist --formats=gztar,zip',
  'sdist --manifest-only',
  'install --user --break-system-packages --record ../files.txt',
  'install_lib --prefix ../p',
  'bdist --formats=tar,zip',
  'bdist_dumb --relative',
  'clean --all',
];

for (const fixture of ['python-tides', 'node-greeter']) {
  judged(
    'python',
    `a dry run of each command on ${fixture} lists the real actions and changes nothing`,
    () => {
      const box = sandbox(fixture);
      for (const command of COMMANDS) expect(box.expectTrueDryRun(command).actions, command).not.toEqual([]);
    },
  );
}
