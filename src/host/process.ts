import type { Readable, Writable } from 'node:stream';
import { errnoOf, PkgsetupError } from '../project/errors.js';

export type Environment = Readonly<Record<string, string | undefined>>;

export interface SpawnOptions {
  cwd?: string;
  /** Added to the run's environment; undefined removes a variable. */
  env?: Environment;
  input?: string | Uint8Array;
  /** Lets the user watch the output instead of collecting it. */
  show?: boolean;
  /** Returns a failing status instead of throwing. */
  mayFail?: boolean;
  /** What to do if the program is not installed. */
  missingHint?: string;
  /** Kills the program. */
  signal?: AbortSignal;
}

export interface ProcessResult {
  status: number;
  stdout: string;
  stderr: string;
}

export interface ProcessSettings {
  env: Environment;
  cwd: string;
  /** Keeps children off standard output, which then belongs to one JSON document. */
  reserveStdout: boolean;
  /** Starts each line that a program shows, where several members of a workspace run theirs at once. */
  label?(): string;
}

export interface Filter {
  /** Asks the program to end. */
  stop(): void;
  input: Writable;
  output: Readable;
  finished: Promise<void>;
}

type Child = import('node:child_process').ChildProcess;

/** How long a program's output may stay open after it has ended, as when it has left a daemon behind. */
const LAST_OUTPUT_MS = 1000;

/** Shows a program's output line by line, under `label`. The streams are taken from `child`, so nothing collects them. */
function relay(child: Child, label: string, reserveStdout: boolean): void {
  const routes = [
    [child.stdout, reserveStdout ? process.stderr : process.stdout],
    [child.stderr, process.stderr],
  ] as const;
  Object.assign(child, { stdout: null, stderr: null });
  for (const [from, to] of routes) {
    let rest = '';
    const show = (lines: string[]): unknown => to.write(lines.map((line) => `[${label}] ${line}\n`).join(''));
    from?.setEncoding('utf8').on('data', (text: string) => {
      const lines = (rest + text).split('\n');
      rest = lines.pop() as string;
      show(lines);
    });
    from?.on('close', () => rest && show([rest]));
    child.on('exit', () => setTimeout(() => setImmediate(() => from?.destroy()), LAST_OUTPUT_MS).unref());
  }
}

function start(command: readonly string[], options: SpawnOptions, settings: ProcessSettings): Child {
  const [program = '', ...args] = command;
  const shown = settings.reserveStdout ? 2 : 'inherit';
  const input = options.input === undefined && options.show ? 'inherit' : 'pipe';
  const child = process.getBuiltinModule('node:child_process').spawn(program, args, {
    cwd: options.cwd ?? settings.cwd,
    env: { ...settings.env, ...options.env },
    ...(options.signal && { signal: options.signal, killSignal: 'SIGKILL' }),
    stdio: options.show && !settings.label ? [input, shown, 'inherit'] : 'pipe',
  });
  if (options.show && settings.label) relay(child, settings.label(), settings.reserveStdout);
  return child;
}

function collect(stream: Readable | null): () => string {
  const chunks: Buffer[] = [];
  stream?.on('data', (chunk: Buffer) => chunks.push(chunk));
  return () => Buffer.concat(chunks).toString();
}

function outcome(
  child: Child,
  program: string,
  options: SpawnOptions,
  stdout: () => string,
): Promise<ProcessResult> {
  const stderr = collect(child.stderr);
  // A child that exits early breaks the pipe; its status and message say more than EPIPE does.
  child.stdin?.on('error', () => {});
  return new Promise((resolve, reject) => {
    child.on('error', (cause) => {
      const problem =
        errnoOf(cause) === 'ENOENT' ? 'was not found' : `could not be started (${errnoOf(cause)})`;
      const hint = options.missingHint ?? 'Install it, or put it on the PATH.';
      reject(new PkgsetupError('missing-tool', `'${program}' ${problem}`, { hint, cause }));
    });
    child.on('close', (status, signal) => {
      const result = { status: status ?? 1, stdout: stdout(), stderr: stderr() };
      if (status === 0 || options.mayFail) return resolve(result);
      const ending = signal ? `was stopped by ${signal}` : `failed with status ${status}`;
      const output = (result.stderr || result.stdout).trim();
      reject(new PkgsetupError('tool-failed', `'${program}' ${ending}${output && `:\n${output}`}`));
    });
  });
}

export function runProcess(
  command: readonly string[],
  options: SpawnOptions,
  settings: ProcessSettings,
): Promise<ProcessResult> {
  const child = start(command, options, settings);
  const result = outcome(child, command[0] ?? '', options, collect(child.stdout));
  child.stdin?.end(options.input);
  return result;
}

/** Starts a program that turns its input into its output. */
export function startFilter(
  command: readonly string[],
  options: SpawnOptions,
  settings: ProcessSettings,
): Filter {
  const child = start(command, options, settings);
  const finished = outcome(child, command[0] ?? '', options, () => '').then(() => {});
  finished.catch(() => {});
  return {
    input: child.stdin as Writable,
    output: child.stdout as Readable,
    finished,
    stop: () => child.kill(),
  };
}
