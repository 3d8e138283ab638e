import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { realPathOf } from '../files/real-path.js';
import type { Host } from '../host/host.js';
import type { ProcessResult } from '../host/process.js';
import { PkgsetupError } from '../project/errors.js';

/** A hook runs with GIT_DIR and GIT_INDEX_FILE set, for a repository that need not be this one. */
const KEPT_VARIABLES = /^GIT_(CEILING_DIRECTORIES|EXEC_PATH|CONFIG_(COUNT|KEY_\d+|VALUE_\d+))$/;

export interface Head {
  /** Undefined before the first commit. */
  commit?: string;
  /** `HEAD` if it is detached. */
  branch?: string;
  isShallow: boolean;
}

/** `folder` and those above it, nearest first. */
export function foldersUpFrom(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...foldersUpFrom(dirname(folder))];
}

/** A git working tree: a clone, a submodule or a linked worktree. Nothing here writes to it or to .git. */
export class Repository {
  private constructor(
    private readonly host: Host,
    readonly top: string,
    private readonly isNamed: boolean,
  ) {}

  /** The repository whose top is `folder`. One that the project names is trusted as it is, whoever owns it. */
  static at(host: Host, folder: string, isNamed = true): Repository | undefined {
    return existsSync(join(folder, '.git')) ? new Repository(host, realPathOf(folder), isNamed) : undefined;
  }

  /** The nearest repository that holds `folder`. git refuses one further up that another user owns. */
  static around(host: Host, folder: string): Repository | undefined {
    const top = foldersUpFrom(realPathOf(folder)).find((each) => existsSync(join(each, '.git')));
    return top === undefined ? undefined : new Repository(host, top, top === realPathOf(folder));
  }

  submodule(path: string): Repository | undefined {
    return Repository.at(this.host, join(this.top, path));
  }

  /** Runs git at the top, and returns a failing status too. */
  async query(args: readonly string[], input?: string): Promise<ProcessResult> {
    const dropped = Object.keys(this.host.env).filter(
      (name) => /^GIT_/.test(name) && !KEPT_VARIABLES.test(name),
    );
    const env = {
      ...Object.fromEntries(dropped.map((name) => [name, undefined])),
      // Else `status` saves the index that it has refreshed, in submodules too.
      GIT_OPTIONAL_LOCKS: '0',
      // A .git that is damaged must not lead to the repository above it.
      GIT_CEILING_DIRECTORIES: dirname(this.top),
      LC_ALL: 'C',
    };
    const place = this.isNamed ? ['--git-dir', join(this.top, '.git')] : [];
    return this.host.query(['git', ...place, '-c', 'core.fsmonitor=', ...args], {
      cwd: this.top,
      env,
      input,
      mayFail: true,
    });
  }

  /** What git prints. A failure is an error. */
  async output(args: readonly string[], input?: string): Promise<string> {
    const { status, stdout, stderr } = await this.query(args, input);
    if (status !== 0) throw this.failure(stderr);
    return stdout;
  }

  private failure(stderr: string): PkgsetupError {
    return new PkgsetupError(
      'tool-failed',
      `git can't read the repository in ${this.top}:\n${stderr.trim()}`,
      {
        hint: "Run 'git status' there, and mend what it reports.",
      },
    );
  }

  /** Where HEAD is, or why there is no repository to ask after all. */
  async head(): Promise<Head | { unreadable: string }> {
    if (!this.host.findProgram('git')) return { unreadable: "'git' was not found" };
    const { status, stdout, stderr } = await this.query([
      'rev-parse',
      '--is-shallow-repository',
      'HEAD',
      '--abbrev-ref',
      'HEAD',
      '--',
    ]);
    const [shallow, commit, branch] = stdout.split('\n');
    if (status === 0) return { commit, branch, isShallow: shallow === 'true' };
    if (/not a git repository|gitfile/.test(stderr)) return { unreadable: 'its .git is not a repository' };
    if (!shallow) throw this.failure(stderr);
    return { branch: (await this.output(['symbolic-ref', '--short', 'HEAD'])).trim(), isShallow: false };
  }

  /** Whether a tracked file differs from HEAD. `describe --dirty` would say so too, but rewrites the index. */
  async isDirty(): Promise<boolean> {
    return (await this.output(['status', '--porcelain', '--untracked-files=no', '--no-renames'])) !== '';
  }

  /** What `git describe` prints, or undefined if no tag fits. `options` must not hold `--dirty`. */
  async describe(options: readonly string[]): Promise<string | undefined> {
    const { status, stdout, stderr } = await this.query(['describe', ...options]);
    if (status === 0) return stdout.trim();
    if (/No names found|No (annotated )?tags can|no tag exactly|Not a valid object name HEAD/.test(stderr))
      return undefined;
    throw this.failure(stderr);
  }

  /** The hash of HEAD, as short as git makes it for a repository of this size. */
  async shortCommit(): Promise<string> {
    return (await this.output(['-c', 'core.abbrev=auto', 'rev-parse', '--short', 'HEAD'])).trim();
  }

  async commitCount(): Promise<number> {
    return Number(await this.output(['rev-list', '--count', 'HEAD', '--']));
  }

  /** When HEAD was committed; undefined before the first commit. */
  async commitTime(): Promise<Date | undefined> {
    const { status, stdout } = await this.query(['rev-list', '--timestamp', '--max-count=1', 'HEAD', '--']);
    return status === 0 ? new Date(Number.parseInt(stdout, 10) * 1000) : undefined;
  }
}
