import { basename } from 'node:path';
import { completionScript, SHELLS } from '../src/describe/completion.js';
import { defineCommand } from '../src/engine/command.js';
import { checkChoices } from '../src/engine/options.js';

export default defineCommand({
  description: 'print the completion script for a shell (default: yours)',
  group: 'describe',
  operands: '[bash|zsh|fish]',
  quiet: true,
  standalone: () => true,
  async run({ operands, commands, host }) {
    const shell = operands.join(' ') || basename(host.env.SHELL ?? 'bash');
    checkChoices([shell], Object.keys(SHELLS), { source: 'command line', key: 'completion' });
    return { shell, script: await completionScript(shell as keyof typeof SHELLS, commands) };
  },
  render: ({ script }) => [script.trimEnd()],
});
