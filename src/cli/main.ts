import { constants } from 'node:os';
import { removeTemporaries } from '../host/system.js';
import { asPkgsetupError, errnoOf, type PkgsetupError } from '../project/errors.js';
import { libraryFor } from './library.js';
import { execute } from './run.js';
import { formatError, Terminal } from './terminal.js';
import { Transcript } from './transcript.js';
import { tuneEngine } from './tuning.js';

function handleInterruptions(): void {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(signal, () => process.exit(128 + constants.signals[signal]));
  }
  process.on('exit', removeTemporaries);
  // A reader such as `head` may leave early; the work should still finish.
  process.stdout.on('error', (error) => {
    if (errnoOf(error) !== 'EPIPE') throw error;
  });
}

/** The command line. Only this may end the process or change its folder. */
export async function main(argv: readonly string[]): Promise<void> {
  handleInterruptions();
  tuneEngine();
  const transcript = new Transcript();
  const writeResult = process.stdout.write.bind(process.stdout);
  let terminal: Terminal | undefined;
  let isJson = argv.includes('--json');
  let failure: PkgsetupError | undefined;
  try {
    await execute({
      argv,
      cwd: process.cwd(),
      env: process.env,
      transcript,
      libraryFor,
      // A setup.config reads its files by relative paths.
      enter(root, env = process.env) {
        process.chdir(root);
        if (env !== process.env) process.env = env;
      },
      display(root, detail) {
        isJson = detail === 'json';
        // What the project's own code prints must not spoil the document.
        process.stdout.write = isJson ? process.stderr.write.bind(process.stderr) : writeResult;
        terminal = new Terminal(root, detail, process.env);
        return terminal;
      },
    });
  } catch (error) {
    failure = asPkgsetupError(error);
    terminal?.clearProgress();
    process.stderr.write(formatError(failure, process.env));
    process.exitCode = failure.exitCode;
  }
  if (!isJson) return;
  const { code, message, hint, file, line, key, data } = failure ?? {};
  const error = failure && { code, message, hint, file, line, key, data };
  writeResult(`${JSON.stringify({ ok: !failure, ...transcript.record, error }, null, 2)}\n`);
}
