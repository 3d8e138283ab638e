import { displayPath } from '../files/paths.js';
import type { Environment } from '../host/process.js';
import { PkgsetupError } from '../project/errors.js';
import type { Action, Artifact, Reporter } from '../project/reporter.js';
import { plural, shellQuote } from '../project/words.js';

/** `json` shows only warnings, since standard output then belongs to the document. */
export type Detail = 'json' | 'quiet' | 'steps' | 'files';

const PROGRESS_DELAY_MS = 200;
const PROGRESS_INTERVAL_MS = 80;
const COLOURS = { red: 31, green: 32, yellow: 33 };

function formatSize(bytes: number): string {
  const power = Math.min(Math.floor(Math.log10(Math.max(bytes, 1)) / 3), 3);
  return power === 0 ? `${bytes} B` : `${(bytes / 1000 ** power).toFixed(1)} ${' kMG'[power]}B`;
}

function paint(
  text: string,
  colour: keyof typeof COLOURS,
  stream: NodeJS.WriteStream,
  env: Environment,
): string {
  return stream.isTTY && !env.NO_COLOR && env.TERM !== 'dumb'
    ? `\x1b[${COLOURS[colour]}m${text}\x1b[0m`
    : text;
}

export function formatError(error: PkgsetupError, env: Environment): string {
  const lines = [`${paint('error:', 'red', process.stderr, env)} ${error.message}`];
  if (error.hint) lines.push(error.hint.replace(/^/gm, '  '));
  if (env.PKGSETUP_DEBUG || env.DISTUTILS_DEBUG) {
    for (let cause: unknown = error; cause instanceof Error; cause = cause.cause)
      lines.push(cause.stack ?? '');
  }
  return `${lines.join('\n')}\n`;
}

/** Shows a run as text: results on standard output, warnings and progress on standard error. */
export class Terminal implements Reporter {
  private answers?: AsyncIterator<string>;
  private progressDue = 0;
  private progressLabel = '';
  private isProgressShown = false;

  constructor(
    private readonly root: string,
    private readonly detail: Detail,
    private readonly env: Environment,
  ) {}

  labelled(label: () => string): Reporter {
    const prefixed = (text: string): string => text.replace(/^/gm, () => `[${label()}] `);
    return Object.assign(Object.create(this), {
      print: (text: string) => this.print(prefixed(text)),
      warn: (text: string) => this.warn(`[${label()}] ${text}`),
      // Members overlap, and there is only one line for progress.
      progress() {},
      ask: (question: string) => this.ask(prefixed(question)),
    });
  }

  step(command: string): void {
    this.note(`running ${command}`);
  }

  action(action: Action): void {
    if (this.detail === 'files') this.print(`  ${this.describe(action)}`);
  }

  artifact({ path, files, size }: Artifact): void {
    const facts = [plural(files, 'file'), ...(size === undefined ? [] : [formatSize(size)])];
    this.note(
      `${paint(displayPath(this.root, path), 'green', process.stdout, this.env)} (${facts.join(', ')})`,
    );
  }

  note(text: string): void {
    if (this.detail !== 'quiet') this.print(text);
  }

  print(text: string): void {
    this.clearProgress();
    if (this.detail !== 'json') process.stdout.write(`${text}\n`);
  }

  warn(text: string): void {
    this.clearProgress();
    process.stderr.write(`${paint('warning:', 'yellow', process.stderr, this.env)} ${text}\n`);
  }

  progress(label: string, done: number, total: number): void {
    if (done >= total) this.clearProgress();
    if (done >= total || this.detail === 'quiet' || !process.stderr.isTTY || this.env.TERM === 'dumb') return;
    const now = Date.now();
    if (label !== this.progressLabel)
      [this.progressLabel, this.progressDue] = [label, now + PROGRESS_DELAY_MS];
    if (now < this.progressDue) return;
    this.progressDue = now + PROGRESS_INTERVAL_MS;
    const bar = '#'.repeat(Math.floor((20 * done) / total)).padEnd(20, '-');
    const line = `[${bar}] ${Math.floor((100 * done) / total)}% ${label}`;
    process.stderr.write(`\r${line.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
    this.isProgressShown = true;
  }

  async ask(question: string): Promise<string | undefined> {
    if (this.detail === 'json' || !process.stdin.isTTY || !process.stdout.isTTY) return undefined;
    const { createInterface } = await import('node:readline');
    // The terminal's own line editing is enough, and leaves Ctrl-C a signal. One reader keeps what is typed ahead.
    this.answers ??= createInterface({ input: process.stdin, terminal: false })[Symbol.asyncIterator]();
    process.stdout.write(question);
    process.stdin.ref();
    const { value, done } = await this.answers.next();
    process.stdin.unref();
    if (!done) return value;
    throw new PkgsetupError('cancelled', 'the input ended before the questions did', {
      hint: '--yes asks nothing.',
    });
  }

  clearProgress(): void {
    if (this.isProgressShown) process.stderr.write('\r\x1b[K');
    this.isProgressShown = false;
  }

  private describe(action: Action): string {
    const show = (path: string): string => displayPath(this.root, path);
    switch (action.action) {
      case 'write':
        if (action.type === 'folder') return `make the folder ${show(action.path)}`;
        return action.source
          ? `copy ${show(action.source)} -> ${show(action.path)}`
          : `write ${show(action.path)}`;
      case 'link':
        return `link ${show(action.path)} -> ${action.target}`;
      case 'move':
        return `move ${show(action.path)} -> ${show(action.target)}`;
      case 'remove':
        return `remove ${show(action.path)}`;
      case 'pack':
        return `  add ${action.path}`;
      case 'run':
        return `run ${action.command.map(shellQuote).join(' ')}`;
      case 'send':
        return `send ${action.path ? `${show(action.path)} ` : ''}to ${action.url}`;
    }
  }
}
